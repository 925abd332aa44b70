using System.Runtime.InteropServices;

namespace VispyRt
{
    /// <summary>What one frame must render: vispy_rt_decision.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Decision
    {
        internal uint StructSize;
        internal int IsReferenceFlag;
        /// <summary>The frame decided: the pose's frame plus the lookahead.</summary>
        public long Frame;
        /// <summary>The frame to reuse; a reference names itself.</summary>
        public long ReferenceFrame;
        /// <summary>Render what is this near the reference camera, on the ground plane.</summary>
        public double ThresholdM;
        /// <summary>The visibility similarity expected at the threshold; 1 for a reference.</summary>
        public double Vis;
        public Reason Reason;
        internal int Reserved;

        /// <summary>Render in full, and keep the colour, the depth and the camera.</summary>
        public bool IsReference => IsReferenceFlag != 0;

        /// <summary>The decision that is always correct. Its threshold is infinite.</summary>
        public static Decision RenderInFull(long frame, Reason reason) => new Decision
        {
            IsReferenceFlag = 1,
            Frame = frame,
            ReferenceFrame = frame,
            ThresholdM = double.PositiveInfinity,
            Vis = 1,
            Reason = reason,
        };
    }
}
