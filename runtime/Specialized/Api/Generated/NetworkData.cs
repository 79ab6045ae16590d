using System.Buffers;
using System.Buffers.Text;
using System.ComponentModel;

namespace Specialized.Kernels;

/// <summary>The weights that generated kernels are bound to. The kernels themselves depend only on the network's structure.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class NetworkData
{
    internal NetworkData(Graph graph) => Graph = graph;

    internal Graph Graph { get; }

    /// <summary>The network that a generated class embeds, on the kernels generated for it.</summary>
    public static Network Load(string name, ReadOnlySpan<byte> base64Graph, Func<NetworkData, NetworkKernels> createKernels)
    {
        var bytes = new byte[Base64.GetMaxDecodedFromUtf8Length(base64Graph.Length)];
        var graph = Base64.DecodeFromUtf8(base64Graph, bytes, out _, out _) == OperationStatus.Done
            ? GraphSerializer.Read(bytes)
            : throw new InvalidDataException($"The embedded copy of {name} is damaged. Generate its source again.");
        return new Network(name, graph, createKernels(new NetworkData(graph)));
    }
}
