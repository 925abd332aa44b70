using System;
using System.Collections.Generic;
using NetMQ;
using NetMQ.Sockets;

namespace VispyRt
{
    public sealed class NetMQTransport : ITransport
    {
        // Old poses are worthless, so few may queue behind a stalled network.
        const int MaxQueuedMessages = 64;
        const long MaxMessageBytes = 4096;

        static readonly HashSet<NetMQTransport> Open = new HashSet<NetMQTransport>();

        readonly string posesEndpoint, decisionsEndpoint;
        List<byte[]> frames = new List<byte[]>();
        PublisherSocket poses;
        SubscriberSocket decisions;

        public NetMQTransport(string posesEndpoint, string decisionsEndpoint)
        {
            this.posesEndpoint = posesEndpoint;
            this.decisionsEndpoint = decisionsEndpoint;
        }

        /// <summary>
        /// NetMQ's threads hang the editor unless NetMQConfig.Cleanup ends them, so the last
        /// transport calls it. It ends all of NetMQ: if you have other sockets, call it yourself.
        /// </summary>
        public static bool CleansUpNetMQ { get; set; } = true;

        /// <summary>The service's public CURVE key, in Z85. Empty: no encryption.</summary>
        public string ServerKey { get; set; }

        /// <summary>This client's CURVE keys. Null: a new pair, for a service that allows any.</summary>
        public NetMQCertificate ClientKeys { get; set; }

        public void Connect(byte[] topic)
        {
            lock (Open) Open.Add(this);
            CloseSockets();
            AsyncIO.ForceDotNet.Force();
            decisions = new SubscriberSocket();
            Attach(decisions, decisionsEndpoint);
            decisions.Subscribe(topic);
            poses = new PublisherSocket();
            Attach(poses, posesEndpoint);
        }

        public void Send(byte[] topic, byte[] body) => poses.SendMoreFrame(topic).SendFrame(body);

        public bool TryReceive(TimeSpan timeout, out byte[] topic, out byte[] body)
        {
            bool received = decisions.TryReceiveMultipartBytes(timeout, ref frames) && frames.Count == 2;
            topic = received ? frames[0] : null;
            body = received ? frames[1] : null;
            return received;
        }

        public void Dispose()
        {
            CloseSockets();
            lock (Open)
            {
                if (Open.Remove(this) && Open.Count == 0 && CleansUpNetMQ) NetMQConfig.Cleanup(false);
            }
        }

        void Attach(NetMQSocket socket, string endpoint)
        {
            socket.Options.Linger = TimeSpan.Zero;
            socket.Options.MaxMsgSize = MaxMessageBytes;
            socket.Options.SendHighWatermark = MaxQueuedMessages;
            if (!string.IsNullOrEmpty(ServerKey))
            {
                socket.Options.CurveServerCertificate = NetMQCertificate.FromPublicKey(ServerKey);
                socket.Options.CurveCertificate = ClientKeys ?? new NetMQCertificate();
            }
            socket.Connect(endpoint);
        }

        void CloseSockets()
        {
            poses?.Dispose();
            decisions?.Dispose();
            poses = null;
            decisions = null;
        }
    }
}
