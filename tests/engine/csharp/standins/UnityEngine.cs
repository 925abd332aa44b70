// The few members of UnityEngine that the package uses, with just enough behaviour to run it.
using System;
using System.Collections.Generic;

namespace UnityEngine
{
    public class Object { }

    public class Component : Object
    {
        public Transform transform { get; } = new Transform();
    }

    public class MonoBehaviour : Component { }

    public class Transform
    {
        public Vector3 position { get; set; }
        public Quaternion rotation { get; set; } = new Quaternion { w = 1 };
    }

    public class Camera : Component
    {
        float[] distances = new float[32];

        public float farClipPlane { get; set; } = 1000;
        public bool layerCullSpherical { get; set; }

        public float[] layerCullDistances
        {
            get { return (float[])distances.Clone(); }
            set { value.CopyTo(distances, 0); }
        }
    }

    public class TextAsset : Object
    {
        public TextAsset(string text) { this.text = text; }
        public string text { get; }
    }

    public struct Vector3 { public float x, y, z; }

    public struct Quaternion { public float x, y, z, w; }

    public struct Vector4
    {
        public float x, y, z, w;
        public Vector4(float x, float y, float z, float w) { this.x = x; this.y = y; this.z = z; this.w = w; }
        public static Vector4 zero => new Vector4();
    }

    public struct LayerMask
    {
        int bits;
        public static implicit operator int(LayerMask mask) => mask.bits;
        public static implicit operator LayerMask(int bits) => new LayerMask { bits = bits };
    }

    public static class Mathf { public const float Deg2Rad = (float)Math.PI / 180; }

    public static class Time
    {
        public static int frameCount { get; set; }
        public static double unscaledTimeAsDouble { get; set; }
    }

    public static class Application
    {
        public static event Action onBeforeRender;
        public static void RaiseBeforeRender() => onBeforeRender?.Invoke();
    }

    public static class Shader
    {
        static readonly Dictionary<int, Vector4> Globals = new Dictionary<int, Vector4>();

        public static int PropertyToID(string name) => name.GetHashCode();
        public static void SetGlobalVector(int id, Vector4 value) => Globals[id] = value;
        public static Vector4 GetGlobalVector(string name) => Globals[PropertyToID(name)];
    }

    public static class Debug
    {
        public static readonly List<string> Logged = new List<string>();

        public static void LogError(object message, Object context) => Logged.Add((string)message);
        public static void LogWarning(object message, Object context) => Logged.Add((string)message);
    }

    [AttributeUsage(AttributeTargets.Class)]
    public class DisallowMultipleComponent : Attribute { }

    [AttributeUsage(AttributeTargets.Class)]
    public class RequireComponent : Attribute { public RequireComponent(Type type) { } }

    [AttributeUsage(AttributeTargets.Class)]
    public class AddComponentMenu : Attribute { public AddComponentMenu(string path) { } }

    [AttributeUsage(AttributeTargets.Field)]
    public class TooltipAttribute : Attribute { public TooltipAttribute(string text) { } }

    [AttributeUsage(AttributeTargets.Field)]
    public class RangeAttribute : Attribute { public RangeAttribute(float min, float max) { } }

    [AttributeUsage(AttributeTargets.Method)]
    public class BeforeRenderOrderAttribute : Attribute { public BeforeRenderOrderAttribute(int order) { } }
}
