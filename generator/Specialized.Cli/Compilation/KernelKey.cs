using System.Runtime.InteropServices;
using Specialized.Generator.Planning;

namespace Specialized.Cli.Compilation;

/// <summary>
/// Everything that compiled kernels depend on: the network's structure, the vector width and the build of this tool.
/// </summary>
internal sealed class KernelKey(byte[] bytes) : IEquatable<KernelKey>
{
    public byte[] Bytes { get; } = bytes;

    public ulong Hash { get; } = Formats.Checksum.Of(bytes);

    public static KernelKey Of(Graph graph, VectorWidth width)
    {
        using var stream = new MemoryStream();
        foreach (var type in new[] { typeof(KernelKey), typeof(VectorWidth), typeof(Network), typeof(Graph), typeof(object) })
        {
            stream.Write(type.Module.ModuleVersionId.ToByteArray());
        }

        Write(stream, [width.Bits, graph.EndsInSoftmax ? 1 : 0, graph.Layers.Length]);
        foreach (var layer in graph.Layers)
        {
            Write(stream, [layer.SumCount, layer.Terms.Length, layer.Activation.Kind.Length]);
            stream.Write(MemoryMarshal.AsBytes(layer.Activation.Kind.AsSpan()));
            stream.Write(BitConverter.GetBytes(layer.Activation.Parameter));
            foreach (var term in layer.Terms)
            {
                Write(stream, [term.Source]);
                Write(stream, term.Map);
            }
        }

        return new KernelKey(stream.ToArray());
    }

    public static ulong Checksum(ReadOnlySpan<byte> data) => Formats.Checksum.Of(data.ToArray());

    public bool Equals(KernelKey? other) => other is not null && Bytes.AsSpan().SequenceEqual(other.Bytes);

    public override bool Equals(object? obj) => Equals(obj as KernelKey);

    public override int GetHashCode() => Hash.GetHashCode();

    private static void Write(Stream stream, LinearMap map)
    {
        switch (map)
        {
            case DenseMap:
                Write(stream, [0]);
                break;
            case ConvolutionMap { Shape: var shape }:
                Write(stream, [1, shape.InputChannels, shape.OutputChannels, shape.Groups]);
                foreach (var axis in new[] { shape.Height, shape.Width })
                {
                    Write(stream, [axis.Input, axis.Output, axis.Kernel, axis.Stride, axis.PadBefore, axis.Dilation]);
                }

                break;
            default:
                Write(stream, [2]);
                Write(stream, map.NonZeros.RowStarts);
                Write(stream, map.NonZeros.ColumnIndices);
                break;
        }
    }

    private static void Write(Stream stream, ReadOnlySpan<int> numbers) => stream.Write(MemoryMarshal.AsBytes(numbers));
}
