// The few members of NetMQ that the package uses, on top of the real libzmq.
using System;
using System.Collections.Generic;
using System.Linq;
using System.Runtime.InteropServices;
using System.Text;

namespace AsyncIO
{
    public static class ForceDotNet
    {
        internal static bool Forced;
        public static void Force() => Forced = true;
    }
}

namespace NetMQ
{
    static class Zmq
    {
        const string Library = "libzmq.so.5";
        public const int Pub = 1, Sub = 2, SendMore = 2;
        public const int Subscribe = 6, ReceiveMore = 13, Linger = 17, MaxMsgSize = 22, SendHwm = 23;
        public const int ReceiveTimeout = 27, PublicKey = 48, SecretKey = 49, ServerKey = 50;

        [DllImport(Library)] public static extern IntPtr zmq_ctx_new();
        [DllImport(Library)] public static extern int zmq_ctx_term(IntPtr context);
        [DllImport(Library)] public static extern IntPtr zmq_socket(IntPtr context, int type);
        [DllImport(Library)] public static extern int zmq_close(IntPtr socket);
        [DllImport(Library)] public static extern int zmq_connect(IntPtr socket, string endpoint);
        [DllImport(Library)] public static extern int zmq_setsockopt(IntPtr socket, int option, byte[] value, long size);
        [DllImport(Library)] public static extern int zmq_getsockopt(IntPtr socket, int option, out int value, ref long size);
        [DllImport(Library)] public static extern int zmq_send(IntPtr socket, byte[] data, long size, int flags);
        [DllImport(Library)] public static extern int zmq_recv(IntPtr socket, [Out] byte[] data, long size, int flags);
        [DllImport(Library)] public static extern int zmq_curve_keypair([Out] byte[] publicKey, [Out] byte[] secretKey);

        public static void Check(int result, string what)
        {
            if (result < 0) throw new InvalidOperationException($"libzmq refused {what}");
        }
    }

    public static class NetMQConfig
    {
        static IntPtr context;

        public static bool IsRunning => context != IntPtr.Zero;

        internal static IntPtr Context => IsRunning ? context : context = Zmq.zmq_ctx_new();

        public static void Cleanup(bool block = true)
        {
            Zmq.zmq_ctx_term(context); // returns only if every socket was closed
            context = IntPtr.Zero;
        }
    }

    public class NetMQCertificate
    {
        internal readonly byte[] SecretKey = new byte[41], PublicKey = new byte[41];

        public NetMQCertificate() => Zmq.Check(Zmq.zmq_curve_keypair(PublicKey, SecretKey), "a key pair");

        public NetMQCertificate(string secretKey, string publicKey)
        {
            SecretKey = Encoding.ASCII.GetBytes(secretKey + "\0");
            PublicKey = Encoding.ASCII.GetBytes(publicKey + "\0");
        }

        public static NetMQCertificate FromPublicKey(string publicKey) => new NetMQCertificate("", publicKey);
    }

    public class SocketOptions
    {
        internal IntPtr Socket;

        public TimeSpan Linger { set { Set(Zmq.Linger, BitConverter.GetBytes((int)value.TotalMilliseconds)); } }
        public long MaxMsgSize { set { Set(Zmq.MaxMsgSize, BitConverter.GetBytes(value)); } }
        public int SendHighWatermark { set { Set(Zmq.SendHwm, BitConverter.GetBytes(value)); } }
        public NetMQCertificate CurveServerCertificate { set { Set(Zmq.ServerKey, value.PublicKey); } }

        public NetMQCertificate CurveCertificate
        {
            set
            {
                Set(Zmq.PublicKey, value.PublicKey);
                Set(Zmq.SecretKey, value.SecretKey);
            }
        }

        internal void Set(int option, byte[] value)
            => Zmq.Check(Zmq.zmq_setsockopt(Socket, option, value, value.Length), $"option {option}");
    }

    public abstract class NetMQSocket : IDisposable
    {
        internal NetMQSocket(int type)
        {
            if (!AsyncIO.ForceDotNet.Forced) throw new InvalidOperationException("ForceDotNet comes first");
            Options = new SocketOptions { Socket = Zmq.zmq_socket(NetMQConfig.Context, type) };
        }

        public SocketOptions Options { get; }

        public void Connect(string address) => Zmq.Check(Zmq.zmq_connect(Options.Socket, address), address);

        public void Dispose() => Zmq.zmq_close(Options.Socket);
    }

    public static class SocketExtensions
    {
        public static NetMQSocket SendMoreFrame(this NetMQSocket socket, byte[] data)
        {
            socket.SendFrame(data, more: true);
            return socket;
        }

        public static void SendFrame(this NetMQSocket socket, byte[] data, bool more = false)
            => Zmq.Check(Zmq.zmq_send(socket.Options.Socket, data, data.Length, more ? Zmq.SendMore : 0), "a frame");

        public static bool TryReceiveMultipartBytes(this NetMQSocket socket, TimeSpan timeout, ref List<byte[]> frames)
        {
            socket.Options.Set(Zmq.ReceiveTimeout, BitConverter.GetBytes((int)timeout.TotalMilliseconds));
            frames.Clear();
            var buffer = new byte[4096];
            for (int more = 1; more != 0;)
            {
                long size = Zmq.zmq_recv(socket.Options.Socket, buffer, buffer.Length, 0);
                if (size < 0) return false;
                frames.Add(buffer.Take((int)size).ToArray());
                size = sizeof(int);
                Zmq.zmq_getsockopt(socket.Options.Socket, Zmq.ReceiveMore, out more, ref size);
            }
            return true;
        }
    }
}

namespace NetMQ.Sockets
{
    public class PublisherSocket : NetMQSocket
    {
        public PublisherSocket() : base(Zmq.Pub) { }
    }

    public class SubscriberSocket : NetMQSocket
    {
        public SubscriberSocket() : base(Zmq.Sub) { }
        public void Subscribe(byte[] topic) => Options.Set(Zmq.Subscribe, topic);
    }
}
