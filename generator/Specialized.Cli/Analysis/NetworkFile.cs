namespace Specialized.Cli;

/// <summary>A network's file, read at most once whole and once for each set of outputs that a property does without.</summary>
internal sealed class NetworkFile(string path, NetworkReadOptions options)
{
    // Lazy remembers a failure too.
    private readonly Lazy<Engines> _whole = new(() => new Engines(path, NetworkReader.Read(path, options)));
    private readonly Dictionary<string, Lazy<Engines>> _parts = [];

    /// <exception cref="InputException">The file cannot be used.</exception>
    public Engines Whole => _whole.Value;

    /// <summary>The network, with zeros for the outputs that the property does not read if they could be in the way.</summary>
    /// <exception cref="InputException">What the property does read cannot be used.</exception>
    public Engines For(Specification specification)
    {
        Graph whole;
        try
        {
            whole = Whole.Graph;
        }
        catch (InputException refusal)
        {
            var stated = UnreadOutputs.Stated(specification, StatedOutputs());
            if (UnreadOutputs.Of(specification, stated) is not { Length: > 0 } unread)
            {
                throw;
            }

            return Part(unread, () => Without(unread, stated, refusal));
        }

        return !whole.IsPiecewiseLinear && UnreadOutputs.Of(specification, whole.Outputs) is { Length: > 0 } blanks
            ? Part(blanks, () => Simplified(blanks))
            : Whole;
    }

    private static int NonlinearLayers(Graph graph) => graph.Layers.Count(layer => !layer.Activation.IsPiecewiseLinear);

    private Engines Part(TensorInfo[] blanks, Func<Engines> read)
    {
        var key = string.Join('\0', blanks.Select(tensor => $"{tensor.Name} {tensor.ElementType} {Words.Shape(tensor)}"));
        _parts.TryAdd(key, new Lazy<Engines>(read));
        return _parts[key].Value;
    }

    private OnnxValue[] StatedOutputs()
    {
        try
        {
            return NetworkReader.StatedOutputs(path, options);
        }
        catch (InputException)
        {
            return [];
        }
    }

    private Engines Simplified(TensorInfo[] blanks)
    {
        var graph = NetworkReader.Read(path, options with { Blanks = blanks, LowersBlanks = true });
        return NonlinearLayers(graph) < NonlinearLayers(Whole.Graph)
            ? new Engines(path, graph) { Blanks = new BlankOutputs(graph, blanks) { Whole = Whole.Loaded } }
            : Whole;
    }

    private Engines Without(TensorInfo[] blanks, TensorInfo[] stated, InputException refusal)
    {
        // If a stated shape were wrong, the property would be about other elements.
        var graph = NetworkReader.Read(path, options with { Blanks = blanks });
        if (!graph.Outputs.Select(tensor => tensor.Size).SequenceEqual(stated.Select(tensor => tensor.Size)))
        {
            throw refusal;
        }

        var names = string.Join(", ", blanks.Select(tensor => InputFile.Quote(tensor.Name)));
        var warning = $"what the property does not read ({names}) is left out, because of this: {refusal.Message}";
        return new Engines(path, graph) { Blanks = new BlankOutputs(graph, blanks) { Warning = warning } };
    }
}
