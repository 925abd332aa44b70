using System.IO;

namespace VispyRt
{
    /// <summary>Version 1 of the binary forms. BinaryWriter and BinaryReader are little-endian.</summary>
    internal static class BinaryMessages
    {
        const uint PoseMagic = 0x50545256; // "VRTP"
        const uint DecisionMagic = 0x44545256; // "VRTD"
        const ushort Version = 1;
        const int PoseBytes = 80, DecisionBytes = 56;
        const int Reference = 1, HasT = 8, HasTNs = 16;
        const PoseFlags SharedFlags = PoseFlags.HasFrame | PoseFlags.Untracked | PoseFlags.Cut;

        public static byte[] Encode(CameraPose pose)
        {
            int flags = (int)(pose.Flags & SharedFlags) | (pose.Has(PoseFlags.ArrivalTime) ? 0 : HasT);
            var body = new byte[PoseBytes];
            using (var writer = new BinaryWriter(new MemoryStream(body)))
            {
                writer.Write(PoseMagic);
                writer.Write(Version);
                writer.Write((ushort)flags);
                writer.Write(pose.Frame);
                double[] numbers = { pose.TimeS, pose.X, pose.Y, pose.Z, pose.Qx, pose.Qy, pose.Qz, pose.Qw };
                foreach (double number in numbers) writer.Write(number);
            }
            return body;
        }

        public static bool TryDecode(byte[] body, ref DecisionMessage message)
        {
            if (body.Length != DecisionBytes) return false;
            using (var reader = new BinaryReader(new MemoryStream(body)))
            {
                if (reader.ReadUInt32() != DecisionMagic || reader.ReadUInt16() != Version) return false;
                int flags = reader.ReadUInt16();
                message.Decision.IsReferenceFlag = flags & Reference;
                message.Decision.Frame = reader.ReadInt64();
                message.TimeS = (flags & HasTNs) != 0 ? reader.ReadInt64() / 1e9 : reader.ReadDouble();
                message.Decision.ReferenceFrame = reader.ReadInt64();
                message.Decision.ThresholdM = reader.ReadDouble();
                message.Decision.Vis = reader.ReadDouble();
                message.Decision.Reason = (Reason)reader.ReadUInt16();
                message.LookaheadFrames = reader.ReadUInt16();
            }
            return true;
        }
    }
}
