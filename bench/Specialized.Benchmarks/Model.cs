using System.Text.RegularExpressions;
using Specialized.Testing;

namespace Specialized.Benchmarks;

/// <summary>A subject with its ONNX form, if it has one, so that ONNX Runtime can be measured beside it.</summary>
internal sealed partial record Model(Subject Subject, byte[]? Onnx, string? Path)
{
    public static Model Open(string network, string? property)
    {
        if (Widths().IsMatch(network) && !File.Exists(network))
        {
            return Dense(network, [.. network.Split('-').Select(int.Parse)], property);
        }

        var subject = new Subject(System.IO.Path.GetFileName(network), NetworkReader.Read(network), property);
        var content = InputFile.ReadBytes(network);
        return new Model(subject, InputFile.KindOf(content) == FileKind.NNet ? null : content, network);
    }

    /// <summary>A base network, then the same with ten times the width, the depth and the inputs.</summary>
    public static Model[] ScalingSeries() =>
    [
        Dense("base", [20, 50, 50, 50, 5]),
        Dense("10x width", [20, 500, 500, 500, 5]),
        Dense("10x depth", [20, .. Enumerable.Repeat(50, 30), 5]),
        Dense("10x inputs", [200, 50, 50, 50, 5]),
    ];

    public IEnumerable<Workload> AllWorkloads(bool byLayer) => Onnx is null || byLayer
        ? Workloads.Of(Subject, byLayer)
        : Workloads.Of(Subject, byLayer)
            .Append(new(Subject, Workloads.Forward, Workload.OnnxRuntime, () => new OnnxRuntimeForward(this).Run));

    private static Model Dense(string name, int[] widths, string? property = null)
    {
        var onnx = RandomOnnx.Dense(1, widths);
        return new Model(new Subject(name, NetworkReader.Read(name, onnx, null), property), onnx, null);
    }

    [GeneratedRegex("^[1-9][0-9]{0,4}(-[1-9][0-9]{0,4})+$")]
    private static partial Regex Widths();
}
