using System.ComponentModel;

namespace Specialized.Kernels;

/// <summary>The weights that generated kernels are bound to. The kernels themselves depend only on the network's structure.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class NetworkData
{
    internal NetworkData(Graph graph) => Graph = graph;

    internal Graph Graph { get; }
}
