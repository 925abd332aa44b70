using System;
using UnityEngine;

namespace VispyRt
{
    /// <summary>
    /// Culls by layer distance and not by the far plane, which would change the projection and so
    /// the meaning of depth between a reference and the frames that reuse it.
    /// </summary>
    internal sealed class CameraCuller
    {
        const int Layers = 32;

        readonly Camera camera;
        readonly float[] ownDistances;
        readonly float[] distances = new float[Layers];

        public CameraCuller(Camera camera)
        {
            this.camera = camera;
            if (camera != null) ownDistances = camera.layerCullDistances;
        }

        public void Apply(Decision decision, CameraPose reference, int layerMask, double halfAngleRad)
        {
            if (camera == null) return;
            CameraPose pose = VispyRtBehaviour.PoseOf(camera.transform);
            double depthM = Foreground.CullDepthM(decision, reference, pose, halfAngleRad);
            // Spherical culling measures along the ray, which is longest in a corner of the view.
            if (camera.layerCullSpherical)
                depthM *= Math.Sqrt(1 + 2 * Math.Pow(Math.Tan(halfAngleRad), 2));
            for (int layer = 0; layer < Layers; layer++)
            {
                float own = ownDistances[layer]; // 0 means the far plane
                bool nearer = depthM < (own > 0 ? own : camera.farClipPlane);
                distances[layer] = nearer && (layerMask >> layer & 1) != 0 ? (float)depthM : own;
            }
            camera.layerCullDistances = distances;
        }
    }
}
