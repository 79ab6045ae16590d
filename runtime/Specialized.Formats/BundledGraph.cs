namespace Specialized.Formats;

/// <summary>
/// One reading of a bundle's network, in physical units or not: its graph, or the reason why it has none.
/// </summary>
internal sealed class BundledGraph
{
    // The compiler scans a literal at every build. Up to this size, that is lost among its other work.
    private const int LargestLiteral = 256 * 1024;

    private readonly byte[] _graph = [];
    private readonly Exception? _error;

    private BundledGraph(byte[] graph, WeightsFile? weights)
    {
        _graph = graph;
        Weights = weights;
    }

    private BundledGraph(Exception error) => _error = error;

    private enum Kind : byte
    {
        Whole,
        Outline,
        Refusal,
        Defect,
    }

    /// <summary>Where the weights are, or null if they are few and the bundle holds them.</summary>
    public WeightsFile? Weights { get; }

    /// <summary>
    /// Reads a network. If it is large, it goes to <paramref name="weightsPath"/>, and only its outline stays.
    /// </summary>
    public static BundledGraph Of(Func<Graph> read, string? weightsPath)
    {
        Graph graph;
        byte[] bytes;
        try
        {
            graph = read();
            bytes = GraphSerializer.Write(graph);
        }
        catch (Exception error)
        {
            // It is reported at the class that wants this reading, if one does.
            return new BundledGraph(error);
        }

        if (weightsPath is null || bytes.Length <= LargestLiteral)
        {
            return new BundledGraph(bytes, weights: null);
        }

        NetworkBundle.WriteWhole(weightsPath, bytes);
        return new BundledGraph(GraphSerializer.Write(Outline(graph)), new WeightsFile(weightsPath, Checksum.Of(bytes)));
    }

    public static BundledGraph Read(BinaryReader reader) => (Kind)reader.ReadByte() switch
    {
        Kind.Whole => new(reader.ReadBytes(reader.ReadInt32()), weights: null),
        Kind.Outline => new(reader.ReadBytes(reader.ReadInt32()), new WeightsFile(reader.ReadString(), reader.ReadUInt64())),
        Kind.Refusal => new(new InputException(reader.ReadString(), NullIfEmpty(reader.ReadString()), reader.ReadString())),
        _ => new(new InvalidDataException(reader.ReadString())),
    };

    public void Write(BinaryWriter writer)
    {
        switch (_error)
        {
            case InputException refusal:
                writer.Write((byte)Kind.Refusal);
                writer.Write(refusal.File);
                writer.Write(refusal.Place ?? "");
                writer.Write(refusal.Cause);
                return;
            case { } defect:
                writer.Write((byte)Kind.Defect);
                writer.Write($"reading the network threw {defect.GetType().Name}: {defect.Message}");
                return;
        }

        writer.Write((byte)(Weights is null ? Kind.Whole : Kind.Outline));
        writer.Write(_graph.Length);
        writer.Write(_graph);
        if (Weights is not null)
        {
            writer.Write(Weights.FullPath);
            writer.Write(Weights.Checksum);
        }
    }

    /// <summary>
    /// What code is generated from. Where there is a file of <see cref="Weights"/>, its weights are all zero.
    /// </summary>
    public Graph Structure() => _error is null ? GraphSerializer.Read(_graph) : throw _error;

    /// <summary>The graph that the program embeds, weights and all.</summary>
    public Graph Whole()
    {
        if (Weights is null)
        {
            return Structure();
        }

        var bytes = InputFile.ReadStored(Weights.FullPath, Weights.FullPath);
        return Checksum.Of(bytes) == Weights.Checksum
            ? GraphSerializer.Read(bytes)
            : throw new InputException(Weights.FullPath, null, "these are not the weights that the build wrote; rebuild the project");
    }

    /// <summary>The graph with zeros for its weights and biases, which take no room when it is serialized.</summary>
    private static Graph Outline(Graph graph) => graph with { Layers = Array.ConvertAll(graph.Layers, Outline) };

    private static Layer Outline(Layer layer) => layer with
    {
        Terms = Array.ConvertAll(layer.Terms, term => term with { Map = Outline(term.Map) }),
        Bias = new double[layer.Bias.Length],
        BiasError = null,
    };

    private static LinearMap Outline(LinearMap map)
    {
        var zeros = new double[map.Weights.Length];
        return map switch
        {
            DenseMap => new DenseMap(map.Rows, map.Columns, zeros),
            ConvolutionMap convolution => new ConvolutionMap(convolution.Shape, zeros),
            SparseMap sparse => new SparseMap(map.Columns, sparse.RowStarts, sparse.ColumnIndices, zeros),
            _ => map,
        };
    }

    private static string? NullIfEmpty(string text) => text.Length == 0 ? null : text;
}
