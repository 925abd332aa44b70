using System;

namespace VispyRt
{
    /// <summary>
    /// A PUB socket for poses and a SUB socket for decisions. The main thread calls none of this.
    /// Send and TryReceive run at the same time, each on its own thread; the others run alone.
    /// </summary>
    public interface ITransport : IDisposable
    {
        /// <summary>Opens both sockets, in place of any old ones, and subscribes to the topic.</summary>
        void Connect(byte[] topic);

        void Send(byte[] topic, byte[] body);

        /// <summary>False if no two-frame message came in time.</summary>
        bool TryReceive(TimeSpan timeout, out byte[] topic, out byte[] body);
    }
}
