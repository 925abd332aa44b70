using System;

namespace VispyRt
{
    /// <summary>
    /// Numbers the frames, pairs them with the service's decisions, and lets none through that the
    /// renderer cannot follow. The renderer holds the last reference that it was told to keep, or
    /// two layers.
    /// </summary>
    internal sealed class DecisionLedger
    {
        const int Window = MessageCodec.MaxLookaheadFrames + 1;
        const int WaryFrames = 2 * MessageCodec.MaxLookaheadFrames;
        // Mono's double.Parse can miss by one in the last place, so an echo in JSON is not exact.
        const double EchoToleranceS = 1e-6;

        readonly CameraPose[] sent = new CameraPose[Window];
        readonly DecisionMessage?[] received = new DecisionMessage?[Window];
        readonly PoseBreaks breaks = new PoseBreaks();
        readonly LayerLedger layers = new LayerLedger();
        Decision? vetted;
        long frame = -1, heldFrame = -1, lastCutFrame = -1, lastBreakFrame = -1, waryUntilFrame = -1;
        Reason lastBreak;
        bool needsCut;

        public bool HasDecision => frame >= 0 && received[frame % Window]?.Decision.Frame == frame;

        public long LateInARow { get; private set; }

        /// <summary>Whether another sender has lately used the stream, so that nothing is reused.</summary>
        public bool IsShared => waryUntilFrame >= 0 && frame <= waryUntilFrame;

        /// <summary>Begins the next frame, and returns the pose to send for it.</summary>
        public CameraPose Begin(CameraPose pose)
        {
            Reason? poseBreak = frame < 0 ? null : breaks.Between(sent[frame % Window], pose);
            pose.Frame = ++frame;
            vetted = null;
            if (poseBreak.HasValue)
            {
                lastBreak = poseBreak.Value;
                lastBreakFrame = frame;
                layers.Forget();
            }
            // The time must travel, because its echo ties a decision to this pose.
            pose.Flags = (pose.Flags | PoseFlags.HasFrame) & ~PoseFlags.ArrivalTime;
            if (needsCut) pose.Flags |= PoseFlags.Cut;
            if (pose.Has(PoseFlags.Cut)) lastCutFrame = frame;
            needsCut = false;
            return sent[frame % Window] = pose;
        }

        /// <summary>Keeps a decision that is in time, and that answers one of our poses.</summary>
        public void Receive(DecisionMessage message)
        {
            bool inTime = message.Decision.Frame >= frame;
            LateInARow = inTime ? 0 : LateInARow + 1;
            if (!CanTellWhose(PoseFrame(message))) return;
            if (IsAnotherSenders(message))
            {
                // The service now measures our poses against theirs, under frame numbers that we hold.
                waryUntilFrame = frame + WaryFrames;
                layers.Forget();
            }
            else if (inTime) received[message.Decision.Frame % Window] = message;
        }

        public Decision Take()
        {
            // Only once a frame, because vetting counts the slice as drawn.
            if (HasDecision && !vetted.HasValue) vetted = Vet(received[frame % Window].Value);
            Decision decision = vetted ?? Decision.RenderInFull(frame, Reason.Late);
            if (decision.IsReference) heldFrame = frame;
            return decision;
        }

        // Not if the pose is forgotten, or had no time for the service to echo.
        bool CanTellWhose(long poseFrame)
            => poseFrame >= 0 && poseFrame > frame - Window
                && (poseFrame > frame || Math.Abs(sent[poseFrame % Window].TimeS) <= double.MaxValue);

        bool IsAnotherSenders(DecisionMessage message)
        {
            long poseFrame = PoseFrame(message);
            if (poseFrame > frame || !(Math.Abs(sent[poseFrame % Window].TimeS - message.TimeS) <= EchoToleranceS))
                return true;
            // With equal clocks, the sign is a second answer to one pose.
            Decision? first = received[message.Decision.Frame % Window]?.Decision;
            return first?.Frame == message.Decision.Frame && first?.Reason != message.Decision.Reason;
        }

        Decision Vet(DecisionMessage message)
        {
            Decision decision = message.Decision;
            if (decision.IsReference && decision.SliceCount == 0) return decision;
            if (IsShared) return Decision.RenderInFull(frame, Reason.MissingReference);
            if (PoseFrame(message) < lastBreakFrame) return Decision.RenderInFull(frame, lastBreak);
            bool concernsLayers = decision.UsesLayer || decision.SliceCount > 0;
            if (concernsLayers ? layers.TryFollow(decision) : decision.ReferenceFrame == heldFrame)
                return decision;
            // A cut that the service had not yet seen is about to bring a reference.
            needsCut = lastCutFrame <= PoseFrame(message);
            return Decision.RenderInFull(frame, Reason.MissingReference);
        }

        static long PoseFrame(DecisionMessage message)
            => message.Decision.Frame - message.LookaheadFrames;
    }
}
