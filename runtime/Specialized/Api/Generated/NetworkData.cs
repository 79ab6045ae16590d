using System.Buffers;
using System.Buffers.Text;
using System.ComponentModel;
using System.Reflection;

namespace Specialized.Kernels;

/// <summary>
/// The weights that generated kernels are bound to. The kernels themselves depend only on the network's structure.
/// </summary>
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

    /// <summary>
    /// The same for a large network, which is a resource.
    /// The checksum is of the one that the kernels were generated for.
    /// </summary>
    public static Network Load(
        string name, Assembly assembly, string resource, ulong checksum, Func<NetworkData, NetworkKernels> createKernels)
    {
        using var stream = assembly.GetManifestResourceStream(resource) ?? throw Unusable("is missing");
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        var graph = Checksum.Of(bytes) == checksum ? GraphSerializer.Read(bytes) : throw Unusable("is stale or damaged");
        return new Network(name, graph, createKernels(new NetworkData(graph)));

        InvalidDataException Unusable(string fault) =>
            new($"The resource {resource}, which holds the weights of {name}, {fault}. Rebuild the project.");
    }
}
