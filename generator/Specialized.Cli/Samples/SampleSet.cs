namespace Specialized.Cli;

/// <summary>Samples as a network takes them: labelled, scaled and in its order. Only one is in memory at a time.</summary>
internal sealed class SampleSet
{
    private readonly ISampleSource _source;
    private readonly Labels? _labels;
    private readonly Arrangement _arrangement;
    private readonly Graph _graph;

    /// <summary>Reads every sample once, so that a fault in the last one is reported before any analysis.</summary>
    /// <exception cref="InputException">A sample or a label cannot be used, or the scale or the order of the channels is open.</exception>
    public SampleSet(SampleOptions options, Graph graph, CancellationToken cancellation)
    {
        Options = options;
        _graph = graph;
        _source = Open(options.Path, graph.InputCount);
        _labels = options.LabelsPath is { } labels ? Labels.Open(labels, graph.OutputCount) : null;
        _arrangement = Arrangement.Between(options.Path, _source, graph, options.ChannelsFirst);
        var areWhole = true;
        foreach (var sample in Read())
        {
            cancellation.ThrowIfCancellationRequested();
            Count++;
            HasLabels = sample.Label is not null;
            Range = Range.Join(ValueRange.Of(sample.Values));
            areWhole &= Array.TrueForAll(sample.Values, double.IsInteger);
        }

        // Networks are trained on levels as they are and on levels over 255, and their files do not say which.
        var lookLikeLevels = Image is not null && areWhole && Range is { Low: >= 0, High: > 1 and <= ImageFile.White };
        if ((_source.Image is not null || lookLikeLevels) && options.Scale is null && options.Limits.High != ImageFile.White)
        {
            throw new InputException(options.Path, null, $"its values are levels {Range}, and the network does not say which scale it "
                + "takes: give --scale 255 if its inputs run from 0 to 1, or --scale 1 if it takes the levels as they are");
        }
    }

    public SampleOptions Options { get; }

    public int Count { get; }

    public bool HasLabels { get; }

    /// <summary>The values that occur, after scaling.</summary>
    public ValueRange Range { get; } = ValueRange.Nothing;

    /// <summary>How to draw an input, if it is an image.</summary>
    public ImageShape? Image => _arrangement.Taken;

    /// <summary>What the user should know of how the samples were understood.</summary>
    public IEnumerable<string> Notes()
    {
        foreach (var note in _source.Notes)
        {
            yield return note;
        }

        if (!HasLabels)
        {
            yield return "there are no labels, so each sample's label is the network's own answer";
        }

        if (_arrangement.Transposes)
        {
            yield return $"the samples' channels are moved {(Image!.ChannelsFirst ? "first" : "last")}, where the network takes them";
        }

        if (Options.Scale is > 1 and var scale && new ValueRange(-1 / scale, 1 / scale).Contains(Range))
        {
            yield return $"no value is beyond 1 even before --scale {Words.Number(scale)} divides it; the samples may be scaled already";
        }
    }

    public IEnumerable<Sample> Read()
    {
        var samples = _labels?.Attach(_source.Read(classes: null)) ?? _source.Read(_graph.OutputCount);
        return samples.Select(sample => sample with { Values = _arrangement.Apply(Scaled(sample)) });
    }

    private static ISampleSource Open(string path, int inputs) =>
        Directory.Exists(path) || ImageFile.HasExtension(path) ? new ImageSamples(path, inputs)
        : NpyArray.IsNamedBy(path) ? new ArraySamples(path, inputs)
        : new TableSamples(path, inputs);

    private double[] Scaled(Sample sample)
    {
        var values = Array.ConvertAll(sample.Values, value => value / (Options.Scale ?? 1));
        if (Array.FindIndex(values, value => !double.IsFinite(value)) is >= 0 and var index)
        {
            throw sample.Origin.Fault($"its value {index} is {Words.Number(values[index])}, which is not a finite number");
        }

        var range = ValueRange.Of(values);
        var advice = Options.Scale is null ? "; give the --scale that divides the samples, such as 255" : " after --scale";
        return Options.Limits.Contains(range)
            ? values
            : throw sample.Origin.Fault($"its values run {range}, which is outside the --limits {Options.Limits}{advice}");
    }
}
