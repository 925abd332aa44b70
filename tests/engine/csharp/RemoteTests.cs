using System;
using System.Collections.Concurrent;
using System.Text;
using System.Threading;
using VispyRt;

static class RemoteTests
{
    class FakeTransport : ITransport
    {
        public Action OnConnect = () => { }, OnSend = () => { };
        public volatile int Connections;
        public volatile bool Disposed;
        readonly BlockingCollection<byte[][]> inbox = new BlockingCollection<byte[][]>();

        public void Answer(string stream, string reason) => inbox.Add(Array.ConvertAll(
            new[]
            {
                stream,
                "{\"frame\":0,\"t\":0,\"kind\":\"reference\",\"reference_frame\":0,\"threshold_m\":50,"
                    + "\"vis\":1,\"reason\":\"" + reason + "\"}",
            },
            Encoding.UTF8.GetBytes));

        public void Connect(byte[] topic)
        {
            Connections++;
            OnConnect();
        }

        public void Send(byte[] topic, byte[] body) => OnSend();

        public bool TryReceive(TimeSpan timeout, out byte[] topic, out byte[] body)
        {
            bool received = inbox.TryTake(out byte[][] frames, timeout);
            topic = frames?[0];
            body = frames?[1];
            return received;
        }

        public void Dispose() => Disposed = true;
    }

    public static void AHungTransportCostsTheMainThreadNoWaitAndNoGarbage()
    {
        Action hang = () => Thread.Sleep(Timeout.Infinite);
        foreach (var transport in new[] { new FakeTransport { OnConnect = hang }, new FakeTransport { OnSend = hang } })
            using (var remote = new RemoteScheduler(transport, "quest"))
            {
                Expect.Eventually(() => transport.Connections == 1);
                Expect.NoGarbage(frame =>
                {
                    remote.Send(Walk.Pose(frame));
                    if (remote.Take().Reason != Reason.Late) throw new Exception("not late");
                });
            }
    }

    public static void AStreamWithALongerNameIsNotOurs()
    {
        var transport = new FakeTransport();
        using (var remote = new RemoteScheduler(transport, "quest-1"))
        {
            remote.Send(Walk.Pose(0));
            transport.Answer("quest-10", "gap");
            transport.Answer("quest-1", "first");
            transport.Answer("quest-10", "gap");
            Expect.Eventually(() => remote.HasDecision);
            Expect.Equal(Reason.First, remote.Take().Reason);
        }
        Expect.Eventually(() => transport.Disposed);
    }

    public static void ASharedNameIsReported()
    {
        var transport = new FakeTransport();
        using (var remote = new RemoteScheduler(transport, "quest"))
        {
            remote.Send(Walk.Pose(0));
            transport.Answer("quest", "first");
            transport.Answer("quest", "restart");
            Expect.Eventually(() => remote.HasDecision && remote.Problem?.Contains("another sender") == true);
        }
    }

    public static void SilenceIsReportedAndReconnects()
    {
        var transport = new FakeTransport();
        using (var remote = new RemoteScheduler(transport, "quest"))
        {
            remote.Send(Walk.Pose(0));
            Expect.Eventually(() => transport.Connections >= 2);
            Expect.True(remote.Problem.Contains("does not answer"));
            transport.Answer("quest", "first");
            Expect.Eventually(() => remote.HasDecision);
            Expect.Equal(null, remote.Problem);
        }
    }

    public static void AFailingTransportIsReportedAndRetried()
    {
        var transport = new FakeTransport { OnSend = () => { throw new InvalidOperationException("no route"); } };
        using (var remote = new RemoteScheduler(transport, "quest"))
        {
            remote.Send(Walk.Pose(0));
            Expect.Eventually(() => transport.Connections >= 2);
            Expect.Equal("no route", remote.Problem);
        }
    }

    public static void BeingAlwaysLateIsReported()
    {
        var transport = new FakeTransport();
        using (var remote = new RemoteScheduler(transport, "quest"))
        {
            remote.Send(Walk.Pose(0));
            remote.Send(Walk.Pose(1));
            Expect.Equal(null, remote.Problem);
            Expect.Eventually(() =>
            {
                transport.Answer("quest", "first"); // for frame 0
                Expect.Equal(Reason.Late, remote.Take().Reason);
                return remote.Problem?.Contains("--lookahead") == true;
            });
        }
    }

    public static void AStreamsNameIsLimitedInBytes()
    {
        new RemoteScheduler(new FakeTransport(), new string('é', 64)).Dispose();
        foreach (string name in new[] { null, "", new string('é', 65) })
            Expect.Throws<ArgumentException>(() => new RemoteScheduler(new FakeTransport(), name));
    }
}
