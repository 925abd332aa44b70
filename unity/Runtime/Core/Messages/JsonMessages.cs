using System;
using System.Globalization;
using System.Linq;
using System.Text;

namespace VispyRt
{
    internal static class JsonMessages
    {
        static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

        public static byte[] Encode(CameraPose pose)
        {
            var text = new StringBuilder("{");
            if (pose.Has(PoseFlags.HasFrame)) text.Append($"\"frame\":{pose.Frame.ToString(Invariant)},");
            if (!pose.Has(PoseFlags.ArrivalTime)) text.Append($"\"t\":{Numbers(pose.TimeS)},");
            if (pose.Has(PoseFlags.Untracked)) text.Append("\"tracked\":false,");
            if (pose.Has(PoseFlags.Cut)) text.Append("\"cut\":true,");
            text.Append($"\"pos\":[{Numbers(pose.X, pose.Y, pose.Z)}],");
            text.Append($"\"rot\":[{Numbers(pose.Qx, pose.Qy, pose.Qz, pose.Qw)}]");
            return Encoding.UTF8.GetBytes(text.Append('}').ToString());
        }

        public static bool TryDecode(byte[] body, ref DecisionMessage message)
        {
            var fields = new JsonFields(Encoding.UTF8.GetString(body));
            bool isReference = fields["kind"] == "\"reference\"";
            message.Decision.IsReferenceFlag = isReference ? 1 : 0;
            message.Decision.Reason = ParseReason(fields["reason"] ?? "");
            return (isReference || fields["kind"] == "\"novel\"")
                && TryParse(fields["frame"], out message.Decision.Frame)
                && TryParse(fields["reference_frame"], out message.Decision.ReferenceFrame)
                && TryParse(fields["t"], out message.TimeS)
                && TryParse(fields["threshold_m"], out message.Decision.ThresholdM)
                && TryParse(fields["vis"], out message.Decision.Vis)
                && int.TryParse(
                    fields["lookahead"] ?? "0", NumberStyles.None, Invariant, out message.LookaheadFrames);
        }

        // Seventeen digits always read back as the same double; "R" does not on every runtime.
        static string Numbers(params double[] numbers) => string.Join(",", numbers.Select(
            x => double.IsNaN(x) || double.IsInfinity(x) ? "\"NaN\"" : x.ToString("G17", Invariant)));

        static bool TryParse(string text, out long value)
            => long.TryParse(text, NumberStyles.None, Invariant, out value);

        static bool TryParse(string text, out double value)
            => double.TryParse(text, NumberStyles.Float, Invariant, out value);

        static Reason ParseReason(string quoted)
            => Enum.TryParse(quoted.Trim('"').Replace("_", ""), ignoreCase: true, result: out Reason reason)
                ? reason
                : Reason.Unknown;
    }
}
