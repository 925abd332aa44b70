using System;
using System.Diagnostics;
using System.Linq;
using System.Threading;

namespace VispyRt
{
    /// <summary>Runs a transport on two background threads. No member waits for either.</summary>
    internal sealed class Connection : IDisposable
    {
        static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);
        static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(1);
        // After a network drop a subscriber can stay silent for ever, so silence means "reconnect".
        static readonly TimeSpan SilenceLimit = TimeSpan.FromSeconds(3);

        readonly ITransport transport;
        readonly byte[] topic;
        readonly WireFormat format;
        readonly Mailbox<CameraPose> poses = new Mailbox<CameraPose>();
        readonly Mailbox<DecisionMessage> decisions = new Mailbox<DecisionMessage>();
        readonly AutoResetEvent wakeSender = new AutoResetEvent(false);
        readonly ManualResetEventSlim disposed = new ManualResetEventSlim();
        volatile bool connected, awaitsAnswer;
        volatile string problem;

        public Connection(ITransport transport, byte[] topic, WireFormat format)
        {
            this.transport = transport;
            this.topic = topic;
            this.format = format;
            StartThread("vispy_rt decisions", Run);
        }

        public string Problem => problem;

        public void Send(CameraPose pose)
        {
            poses.Put(pose);
            wakeSender.Set();
        }

        public bool TryReceive(out DecisionMessage message) => decisions.TryTake(out message);

        public void Dispose() => disposed.Set();

        void Run()
        {
            try
            {
                do Reporting(ConnectOnce);
                while (!disposed.Wait(RetryInterval));
            }
            finally
            {
                Reporting(transport.Dispose);
            }
        }

        void ConnectOnce()
        {
            transport.Connect(topic);
            connected = true;
            awaitsAnswer = false;
            Thread sender = StartThread("vispy_rt poses", () => Reporting(SendPoses));
            try
            {
                ReceiveDecisions();
            }
            finally
            {
                connected = false;
                wakeSender.Set();
                sender.Join();
            }
        }

        void SendPoses()
        {
            while (connected)
            {
                while (poses.TryTake(out CameraPose pose))
                {
                    awaitsAnswer = true;
                    transport.Send(topic, MessageCodec.EncodePose(pose, format));
                }
                wakeSender.WaitOne();
            }
        }

        void ReceiveDecisions()
        {
            Stopwatch silence = Stopwatch.StartNew();
            while (connected && !disposed.IsSet)
            {
                // Subscriptions match by prefix, so other streams' decisions arrive too.
                if (transport.TryReceive(PollInterval, out byte[] name, out byte[] body)
                    && name.SequenceEqual(topic)
                    && MessageCodec.TryDecodeDecision(body, out DecisionMessage message))
                {
                    awaitsAnswer = false;
                    problem = null;
                    decisions.Put(message);
                }
                if (!awaitsAnswer) silence.Restart();
                else if (silence.Elapsed > SilenceLimit)
                    throw new TimeoutException("the service does not answer: check its endpoints and keys");
            }
        }

        // An exception that leaves a thread would end the whole application.
        void Reporting(Action work)
        {
            try
            {
                work();
            }
            catch (Exception error)
            {
                problem = error.Message;
                connected = false;
            }
        }

        static Thread StartThread(string name, ThreadStart work)
        {
            var thread = new Thread(work) { Name = name, IsBackground = true };
            thread.Start();
            return thread;
        }
    }
}
