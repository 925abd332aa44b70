using System.Runtime.InteropServices;

namespace VispyRt
{
    /// <summary>The camera in world space (rig × head), in OpenXR axes: vispy_rt_pose.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct CameraPose
    {
        internal uint StructSize;
        public PoseFlags Flags;
        /// <summary>Read only with <see cref="PoseFlags.HasFrame"/>.</summary>
        public long Frame;
        public double TimeS;
        public double X, Y, Z;
        public double Qx, Qy, Qz, Qw;

        public CameraPose(
            double timeS, double x, double y, double z, double qx, double qy, double qz, double qw)
            : this()
        {
            TimeS = timeS;
            X = x;
            Y = y;
            Z = z;
            Qx = qx;
            Qy = qy;
            Qz = qz;
            Qw = qw;
        }

        /// <summary>From Unity's axes. Needs no native library.</summary>
        public static CameraPose FromUnity(
            double timeS, double x, double y, double z, double qx, double qy, double qz, double qw)
            => new CameraPose(timeS, x, y, -z, -qx, -qy, qz, qw);

        /// <summary>This pose, read as being in <paramref name="axes"/>, in OpenXR's.</summary>
        public CameraPose ToOpenXR(Axes axes)
        {
            CameraPose pose = this;
            pose.StructSize = Native.PoseSize;
            Native.Check(Native.vispy_rt_pose_to_openxr(axes, ref pose));
            return pose;
        }

        // Enum.HasFlag boxes on Unity's runtimes.
        internal bool Has(PoseFlags flag) => (Flags & flag) != 0;
    }
}
