using System;
using NetMQ;
using UnityEngine;

namespace VispyRt
{
    /// <summary>
    /// Publishes the camera's world pose to `vispy-rt serve --lookahead L`, and takes the decision
    /// that an earlier pose earned for this frame. Settings apply on enabling.
    /// </summary>
    [AddComponentMenu("Rendering/vispy_rt Client")]
    public sealed class VispyRtClient : VispyRtBehaviour
    {
        public string posesEndpoint = "tcp://127.0.0.1:5555";
        public string decisionsEndpoint = "tcp://127.0.0.1:5556";

        [Tooltip("Each headset on a service needs its own name.")]
        public string stream = "default";

        public WireFormat format = WireFormat.Binary;

        [Tooltip("The service's public CURVE key. Empty: no encryption.")]
        public string serverKey = "";

        RemoteScheduler remote;
        string reportedProblem;

        /// <summary>Set from a script, so that no secret key is saved in a scene.</summary>
        public NetMQCertificate ClientKeys { get; set; }

        protected override Decision Decide(CameraPose pose)
        {
            if (remote == null) return Decision.RenderInFull(Decision.Frame + 1, Reason.Late);
            remote.Send(pose);
            Report(remote.Problem);
            return remote.Take();
        }

        protected override void OnEnable()
        {
            base.OnEnable();
            var transport = new NetMQTransport(posesEndpoint, decisionsEndpoint)
            {
                ServerKey = serverKey.Trim(),
                ClientKeys = ClientKeys,
            };
            try
            {
                remote = new RemoteScheduler(transport, stream, format);
            }
            catch (ArgumentException error)
            {
                Report(error.Message);
            }
        }

        protected override void OnDisable()
        {
            base.OnDisable();
            remote?.Dispose();
            remote = null;
            reportedProblem = null;
        }

        void Report(string problem)
        {
            if (problem != null && problem != reportedProblem)
                Debug.LogWarning($"vispy_rt renders every frame in full: {problem}", this);
            reportedProblem = problem;
        }
    }
}
