"""One motion, as many different loggers would write it."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from traces.loggers import BASES, FRAMES, PLAIN, ROTATION, assert_is_the_motion, fields, text


def names(stem, parts="xyz"):
    return ",".join(stem.replace("*", part) for part in parts)


P, Q = names("*"), names("q*", "xyzw")
EULER = "{pitch360},{yaw360},{roll360}"
W_FIRST = "{qw},{qx},{qy},{qz}"

OPENXR = [
    (f"t,{names('p*')},{names('r*', 'xyzw')}", "{t},{p},{q}"),
    (f"Timestamp,{names('pos_*')},{names('quat_*', 'wxyz')}", "{ms},{p}," + W_FIRST),
    (f"time_us,{names('*_pos')},{names('*_rot', 'xyzw')}", "{us},{p},{q}"),
    (f"TIMEMS,{names('HEADPOS*')},{names('HEADQ*', 'xyzw')}".upper(), "{ms},{p},{q}"),
    (f"XrTime,{names('hmd.position.*')},{names('hmd.orientation.*', 'xyzw')}", "{ns},{p},{q}"),
    (f"Time (µs),{names('* [cm]')},{Q}", "{us},{x_cm},{y_cm},{z_cm},{q}"),
    (f"elapsedSeconds,{names('head*Mm', 'XYZ')},{Q}", "{t},{x_mm},{y_mm},{z_mm},{q}"),
    (f"ms,{P},{Q}", "{ms},{x_cm},{y_cm},{z_cm},{q}"),
    (f"stamp,{P},{Q}", "{unix_ms},{x_mm},{y_mm},{z_mm},{q}"),
    (f"timestamp,{P},{Q}", "{unix_ns},{p},{q}"),
    (f"timestamp,{P},{Q}", "{ticks}.0,{p},{q}"),
    (f"Ticks,{P},{Q}", "{ticks},{p},{q}"),
    (f"utcIso,{P},{Q}", "{iso}Z,{p},{q}"),
    (f"datetime,{P},{Q}", "{day} {clock}+05:30,{p},{q}"),
    (f"Date,Time,{P},{Q}", "{day},{clock},{p},{q}"),
    (f"Time,{P},{Q}", "31/01/2024 {clock},{p},{q}"),
    (f"sec,nanosec,{P},{Q}", "{sec},{nanosec},{p},{q}"),
    (f",frame,deltaTime,FrameTimeMs,time,{P},{Q}", "{n},{n},0.0125,12.5,{t},{p},{q}"),
    (f"id,start_time,time,{P},{Q},event", "{n},1700000000,{t},{p},{q},walked 3 m"),
    (f"time,{P},{P},w", "{t},{p},{q}"),
    (f"time,{P},qx,qy,qz,w", "{t},{p},{q}"),
    (
        f"delta_time_ms,{names('player_head_pos_*')},{names('player_head_rot_*', 'ijkw')}",
        "{ms},{p},{q}",
    ),
    (
        f"recorded_at,{names('XROrigin_*')},{names('head_origin_*')},{names('o*', 'xyzw')}",
        "{iso},{hand},{p},{q}",
    ),
    (f"time,{names('pos[*]', '012')},{names('rot[*]', '0123')}", "{t},{p},{q}"),
    (f"time,{P},{names('q*', '0123')}", "{t},{p}," + W_FIRST),
    (f"time,{P},{names('q*', '1234')}", "{t},{p}," + W_FIRST),
    (
        f"time,{P},{Q},{names('v*')},{names('angVel*')},{names('acc_*')}",
        "{t},{p},{q},{hand},{hand},{hand}",
    ),
    (
        f"time,{names('LHandPos*')},{names('LHandRot*', 'xyzw')},{names('gaze_origin_*')},"
        f"{names('RigPos*')},{names('CameraPos*')},{names('CameraRot*', 'xyzw')}",
        "{t},{hand},{hand_q},{hand},{hand},{p},{q}",
    ),
    (
        f"gaze_time,time,{names('left_eye_*')},{names('HeadGazePos*')},{names('centre_eye_*')},"
        f"{names('controller_q*', 'xyzw')},{names('centre_eye_q*', 'xyzw')}",
        "{ms},{t},{hand},{hand},{p},{hand_q},{q}",
    ),
    (
        f"time,{names('HeadLocalPos*')},{names('HeadLocalRot*', 'xyzw')},"
        f"{names('HeadWorldPos*')},{names('HeadWorldRot*', 'xyzw')}",
        "{t},{hand},{hand_q},{p},{q}",
    ),
    (
        f"Timestamp,PlaybackTime,{names('UnitQuaternion.*', 'xyzw')},{names('HmdPosition.*')}",
        "{day} {clock},{t},{q},{p}",
    ),
    (f"time,{P},{Q},{names('head_vel_*')},{names('target_*')}", "{t},{p},{q},{hand},{hand}"),
    (f"time,device,{P},{Q}", "{t},LeftHand,{hand},{hand_q}\n{t},Head,{p},{q}"),
    (f",Head,,,Head,,,,Left,,\ntime,{P},{P},w,{P}", "{t},{p},{q},{hand}"),
    (f"time,{P},{Q}\nms,cm,cm,cm,,,,", "{ms},{x_cm},{y_cm},{z_cm},{q}"),
    ("Time,Head Position,Head Rotation", '{t},"({x}, {y}, {z})","({qx}, {qy}, {qz}, {qw})"'),
    ("pos,rot,time", "({p}),({q}),{t}"),
    ("time;pos;quat_wxyz", "{t};[{x} {y} {z}];[{qw} {qx} {qy} {qz}]"),
    ("time | x | y | z | qx | qy | qz | qw\n-----|---", "{t} | {x}|{y}|{z}|{qx}|{qy}|{qz}|{qw}"),
    ("# a trajectory\n# timestamp tx ty tz qx qy qz qw", "{t} {x} {y} {z} {qx} {qy} {qz} {qw}"),
    ("# made by a tool of ours at the lab", "{t}  {x} {y} {z} {qx} {qy} {qz} {qw}"),
    ("", "{n},{t},{p},{q}"),
    ("", "{t},{p}," + W_FIRST),
    ("", "{p},{q},{ms}"),
    ("", "{t},{q},{p}"),
    ("", "{iso},{p},{q}"),
    ("", '{{"time": {t}, "left": {{"pos": [{hand}]}}, "head": {{"pos": [{p}], "rot": [{q}]}}}}'),
    (
        '{"event": "start"}',
        '{{"timestamp": "{iso}", "position": {{"x": {x}, "y": {y}, "z": {z}}}, '
        '"orientation": {{"w": {qw}, "x": {qx}, "y": {qy}, "z": {qz}}}}}',
    ),
]
UNITY = [
    ("Time x y z alpha beta gamma ", "{t},{p}," + EULER),
    ("", "[7, {t}, {x}, {y}, {z}, {pitch360}, {yaw360}, {roll360}]"),
    ("", "{t},{p}," + EULER),
    ("", "{ticks},{ticks},2024,1,31,{p},{q}"),
    (f"time,{P},yaw,pitch,roll", "{t},{p},{yaw},{pitch},{roll}"),
    (f"time,{P},roll_rad,pitch_rad,yaw_rad", "{t},{p},{roll_rad},{pitch_rad},{yaw_rad}"),
    (f"time,{names('head_pos_*')},{names('head_rot_*')}", "{t},{p}," + EULER),
    (
        f"time,{names('Pos*')},{names('Euler*')},{names('Rot*')}",
        "{t},{p}," + EULER + ",{qx},{qy},{qz}",
    ),
    (f"time,{P},{Q},{names('e*')}", "{t},{p},{q}," + EULER),
    (
        f"time,{P},ControllerPitch,ControllerYaw,ControllerRoll,HeadPitch,HeadYaw,HeadRoll,YawVelocity",
        "{t},{p},{hand}," + EULER + ",3",
    ),
    (
        f"time,{names('CenterEyeAnchor_pos_*')},{names('CenterEyeAnchor_rot_*', 'xyzw')}",
        "{t},{p},{q}",
    ),
    (
        "realtimeSinceStartup\tposition\teulerAngles",
        "{t}\t({x}, {y}, {z})\t({pitch360}, {yaw360}, {roll360})",
    ),
]
Z_UP = [
    ("ros", "", "{t} {x} {y} {z} {qx} {qy} {qz} {qw}"),
    (
        "ros",
        f"#timestamp [ns],{names('p_RS_R_* [m]')},{names('q_RS_* []', 'wxyz')},"
        + names("v_RS_R_* [m s^-1]"),
        "{unix_ns},{p}," + W_FIRST + ",{hand}",
    ),
    (
        "ros",
        f"%time,field.header.seq,{names('field.pose.position.*')},"
        + names("field.pose.orientation.*", "xyzw"),
        "{unix_ns},{n},{p},{q}",
    ),
    ("ros", f"time,{P},roll,pitch,yaw", "{t},{p},{roll},{pitch},{yaw}"),
    (
        "unreal",
        f"Time,{names('Location*')},Pitch,Yaw,Roll",
        "{t},{x_cm},{y_cm},{z_cm},{pitch},{yaw},{roll}",
    ),
    (
        "unreal",
        "Time,Location,Rotation",
        "{t},X={x_cm} Y={y_cm} Z={z_cm},P={pitch} Y={yaw} R={roll}",
    ),
]


@pytest.mark.parametrize(
    ("axes", "header", "template"),
    [("openxr", *logger) for logger in OPENXR] + [("unity", *logger) for logger in UNITY],
)
def test_reads_with_no_options_and_no_warning(read_text, axes, header, template):
    (trace,) = read_text(text(header, template, axes))
    assert_is_the_motion(trace)
    assert f"axes: {axes}" in read_text.said
    assert not read_text.warnings


@pytest.mark.parametrize(("axes", "header", "template"), Z_UP)
def test_finds_z_up_and_warns_that_ahead_is_a_guess(read_text, axes, header, template):
    (trace,) = read_text(text(header, template, axes))
    assert_is_the_motion(trace)
    assert f"the up axis looks like Z, so took {axes} axes" in read_text.warnings


@pytest.mark.parametrize("axes", BASES)
def test_takes_the_axes_that_it_is_given(read_text, axes):
    template = "{t},{x_cm},{y_cm},{z_cm},{q}" if axes == "unreal" else "{t},{p},{q}"
    assert_is_the_motion(*read_text(text(f"time,{P},{Q}", template, axes), axes=axes))
    assert not read_text.warnings


def test_the_camera_may_have_other_axes_than_the_world(read_text):
    matrices = BASES["ros"] @ ROTATION.as_matrix() @ BASES["rdf"].T
    rows = zip(fields("ros"), Rotation.from_matrix(matrices).as_quat().tolist(), strict=True)
    content = "".join(f"{row['t']},{row['p']},{str(q)[1:-1]}\n" for row, q in rows)
    assert_is_the_motion(*read_text(content, axes="flu/rdf", columns="time,x,y,z,qx,qy,qz,qw"))


@pytest.mark.parametrize(
    ("header", "template", "options"),
    [
        ("", "{hand},{hand_q},{t},{p},{q}", {"columns": "_,_,_,_,_,_,_,time,x,y,z,qx,qy,qz,qw"}),
        ("a,b,c,d,e,f,g,h", "{t},{p},{q}", {"columns": "time,x,y,z,qx,qy,qz,qw"}),
        (f"Zeit,{P},{Q}", "{t},{p},{q}", {"columns": "time=zeit"}),
        (f"time,{P},qx,qy,qz,real", "{t},{p},{q}", {"columns": "qw=8"}),
        (f"{P},{Q}", "{p},{q}", {"rate_hz": 80}),
        (f"time,{P},{Q}", "0,{p},{q}", {"rate_hz": 80}),
        (f"time_s,{names('*_m')},{Q}", "{ms},{x_cm},{y_cm},{z_cm},{q}", {"units": "ms,cm"}),
        (f"time,{P},{Q}", "{t},{x_cm},{y_cm},{z_cm},{q}", {"units": "0.01m"}),
        (f"time,{P},pitch,yaw,roll", "{t},{p},{pitch},{yaw},{roll}", {"axes": "openxr"}),
        (f"time,user,{P},{Q}", "{t},{n},{p},{q}", {"columns": "stream=none"}),
    ],
)
def test_options_settle_what_the_file_leaves_open(read_text, header, template, options):
    assert_is_the_motion(*read_text(text(header, template), **options))


def test_w_can_be_worked_out_on_request(read_text):
    (trace,) = read_text("time,x,y,z,qx,qy,qz\n0,0,1,0,0,0.6,0\n", columns="qw=none")
    np.testing.assert_allclose(trace.rotation, [[0, 0.6, 0, 0.8]])


def test_the_columns_that_it_reports_can_be_given_back(read_text):
    content = text(*OPENXR[1])
    read_text(content)
    spec = read_text.said.split("columns: ")[1].splitlines()[0]
    assert_is_the_motion(*read_text(content, columns=spec))


def test_seconds_stay_as_written(read_text):
    (trace,) = read_text(text(f"time,{P},{Q}", "{unix_s},{p},{q}"))
    assert trace.time_s.tolist() == [row["unix_s"] for row in fields()]


def test_single_ticks_and_nanoseconds_survive(read_text):
    for start, step_s in ((638_423_032_246_286_761, 1e-7), (1_706_706_430_999_999_999, 1e-9)):
        frame = round(0.0125 / step_s)
        rows = "".join(f"{start + n * frame + n % 2},0,1,0,0,0,0,1\n" for n in range(4))
        (trace,) = read_text(f"time,{P},{Q}\n{rows}")
        expected = [0, 0.0125 + step_s, 0.025, 0.0375 + step_s]
        np.testing.assert_allclose(trace.time_s, expected, rtol=0, atol=1e-15)


def test_each_user_and_run_is_a_stream(read_text):
    template = "\n".join(
        f"{who},A,{run},{{t}},{{p}},{{q}}" for who in ("Zoë", "07") for run in "21"
    )
    content = text(f"Participant ID,session,trial,time,{P},{Q}", template)
    found = read_text(content)
    assert [trace.stream for trace in found] == ["Zoë/2", "Zoë/1", "07/2", "07/1"]
    for trace in found:
        assert_is_the_motion(trace)
    assert [trace.stream for trace in read_text(content, stream="07/2")] == ["07/2"]


def test_files_joined_end_to_end_are_runs_if_the_clock_restarts(read_text):
    first, second = read_text(PLAIN + "\ufeff" + PLAIN)
    assert (first.stream, second.stream) == ("run-1", "run-2")
    assert_is_the_motion(second)
    lines = PLAIN.splitlines(keepends=True)
    assert_is_the_motion(*read_text("".join([*lines[:99], lines[0], *lines[99:]])))


def two_eyes(half_distance_m, scale=1, labels="01", cant_deg=0):
    lines = [f"eye,time,{P},{Q}"]
    for row, rotation in zip(fields(), ROTATION, strict=True):
        for label, side, late_s in zip(labels, (-1, 1), (0, 0.002), strict=True):
            eye = [row[axis] for axis in "xyz"] + rotation.apply([side * half_distance_m, 0, 0])
            canted = rotation * Rotation.from_euler("y", side * cant_deg, degrees=True)
            values = [row["t"] + late_s, *scale * eye, *canted.as_quat()]
            lines.append(",".join([label, *map(str, values)]))
    return lines


@pytest.mark.parametrize(
    "options", [{}, {"scale": 100}, {"labels": ("Left", "Right"), "cant_deg": 5}]
)
def test_two_eyes_become_the_point_between_them(read_text, options):
    assert_is_the_motion(*read_text("\n".join(two_eyes(0.032, **options))))
    assert not read_text.warnings


def test_a_missing_eye_costs_one_frame(read_text):
    lines = two_eyes(0.032)
    (whole,) = read_text("\n".join(lines))
    (trace,) = read_text("\n".join([lines[0], *lines[2:101], *lines[102:]]))
    kept = np.delete(np.arange(FRAMES), [0, 50])
    np.testing.assert_array_equal(trace.position_m, whole.position_m[kept])
    assert "left out 2 row(s) whose other eye is missing" in read_text.warnings


def test_eyes_too_far_apart_give_the_scale_away(read_text):
    read_text("\n".join(two_eyes(0.0315, scale=2)))
    assert "--units 0.5m" in read_text.warnings
