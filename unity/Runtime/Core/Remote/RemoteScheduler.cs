using System;
using System.Text;

namespace VispyRt
{
    /// <summary>
    /// Decides frames through `vispy-rt serve`. No member waits or makes garbage once it is built.
    /// A decision reuses only the last reference returned, or a layer whose slices were all returned
    /// in order. Use it from one thread.
    /// </summary>
    public sealed class RemoteScheduler : IDisposable
    {
        const int MaxStreamBytes = 128;
        const int LateDecisionsToReport = 200;
        const string AlwaysLate = "decisions arrive after their frames: raise `serve --lookahead`";
        const string SharedName = "another sender uses this stream's name: give each its own";

        readonly DecisionLedger ledger = new DecisionLedger();
        readonly Connection connection;

        /// <summary>Connects in the background, and owns the transport from now on.</summary>
        public RemoteScheduler(
            ITransport transport, string stream, WireFormat format = WireFormat.Binary)
        {
            if (transport == null) throw new ArgumentNullException(nameof(transport));
            byte[] topic = Encoding.UTF8.GetBytes(stream ?? "");
            if (topic.Length == 0 || topic.Length > MaxStreamBytes)
                throw new ArgumentException($"a stream's name has 1 to {MaxStreamBytes} bytes of UTF-8");
            connection = new Connection(transport, topic, format);
        }

        /// <summary>Why every frame is being rendered in full, or null.</summary>
        public string Problem
            => connection.Problem ?? (ledger.IsShared ? SharedName : null)
                ?? (ledger.LateInARow >= LateDecisionsToReport ? AlwaysLate : null);

        /// <summary>Whether the service's decision for the present frame has arrived.</summary>
        public bool HasDecision
        {
            get
            {
                Collect();
                return ledger.HasDecision;
            }
        }

        /// <summary>Begins a frame. Frames count from 0, whatever the pose says.</summary>
        public void Send(CameraPose pose) => connection.Send(ledger.Begin(pose));

        /// <summary>The present frame's decision, or a reference if there is none to trust.</summary>
        public Decision Take()
        {
            Collect();
            return ledger.Take();
        }

        /// <summary>The sockets close in the background.</summary>
        public void Dispose() => connection.Dispose();

        void Collect()
        {
            while (connection.TryReceive(out DecisionMessage message)) ledger.Receive(message);
        }
    }
}
