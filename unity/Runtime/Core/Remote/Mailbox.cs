using System.Threading;

namespace VispyRt
{
    /// <summary>
    /// A bounded queue from one thread to one other. Unlike ConcurrentQueue it never allocates, and
    /// never spins while the other thread is descheduled.
    /// </summary>
    internal sealed class Mailbox<T> where T : struct
    {
        const int Slots = 64;

        readonly T[] items = new T[Slots];
        int head, tail;

        /// <summary>Drops the item if the queue is full.</summary>
        public void Put(T item)
        {
            int next = (tail + 1) % Slots;
            if (next == Volatile.Read(ref head)) return;
            items[tail] = item;
            Volatile.Write(ref tail, next);
        }

        public bool TryTake(out T item)
        {
            item = default(T);
            if (head == Volatile.Read(ref tail)) return false;
            item = items[head];
            Volatile.Write(ref head, (head + 1) % Slots);
            return true;
        }
    }
}
