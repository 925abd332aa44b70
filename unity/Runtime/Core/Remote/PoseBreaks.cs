using System;

namespace VispyRt
{
    /// <summary>
    /// With lookahead, a frame is decided before its pose exists. Only the client knows in time
    /// that the pose broke with the last one, and it may have no native library to ask.
    /// </summary>
    internal static class PoseBreaks
    {
        // The scheduler's own limits, so the service takes a reference where the client stops.
        const double MaxGapS = 0.5, MaxLengthError = 0.05;
        const double StepAllowanceM = 0.3, FastMetresPerS = 10;
        const double TurnAllowanceDeg = 10, FastDegreesPerS = 400, MaxTurnDeg = 29;

        /// <summary>Why earlier decisions do not hold for this pose, or null if they do.</summary>
        public static Reason? Between(CameraPose last, CameraPose pose)
        {
            double dx = pose.X - last.X, dy = pose.Y - last.Y, dz = pose.Z - last.Z;
            double stepM = Math.Sqrt(dx * dx + dy * dy + dz * dz), elapsedS = pose.TimeS - last.TimeS;
            double length = Math.Sqrt(Dot(pose, pose));
            double cosHalfTurn = Math.Abs(Dot(last, pose)) / (length * Math.Sqrt(Dot(last, last)));

            if (pose.Has(PoseFlags.Untracked)) return Reason.Untracked;
            if (double.IsNaN(stepM + elapsedS + cosHalfTurn) || Math.Abs(length - 1) > MaxLengthError)
                return Reason.InvalidPose;
            if (pose.Has(PoseFlags.Cut)) return Reason.Cut;
            if (elapsedS < 0) return Reason.TimeReversed;
            if (elapsedS > MaxGapS) return Reason.Gap;
            if (stepM > StepAllowanceM + FastMetresPerS * elapsedS) return Reason.Teleport;
            double widestTurnDeg = Math.Min(TurnAllowanceDeg + FastDegreesPerS * elapsedS, MaxTurnDeg);
            if (cosHalfTurn < Math.Cos(widestTurnDeg / 2 * Math.PI / 180)) return Reason.SnapTurn;
            return null;
        }

        static double Dot(CameraPose a, CameraPose b)
            => a.Qx * b.Qx + a.Qy * b.Qy + a.Qz * b.Qz + a.Qw * b.Qw;
    }
}
