namespace Specialized.Cli;

/// <summary>What the robustness command is asked: a network, its samples, the balls round them, and how to search.</summary>
/// <param name="Engines">The network.</param>
/// <param name="Samples">The samples, all of which have been checked.</param>
/// <param name="Radii">In ascending order.</param>
/// <param name="Norm">How the radii are measured.</param>
/// <param name="Algorithm">What searches each ball.</param>
/// <param name="Settings">The limits of each search.</param>
internal sealed record RobustnessStudy(
    Engines Engines, SampleSet Samples, double[] Radii, Norm Norm, Algorithm Algorithm, Settings Settings)
{
    public Graph Graph => Engines.Graph;

    public ValueRange Limits => Samples.Options.Limits;

    public string NormName => BallNorms.NameOf(Norm);

    public Arithmetic Arithmetic => Settings.Options.Arithmetic ?? Arithmetic.Real;

    public IEnumerable<string> Notes => Norm == Norm.Infinity && Radii[^1] >= Limits.High - Limits.Low
        ? Samples.Notes().Append($"the radius {Words.Number(Radii[^1])} covers all inputs within --limits: it is measured after --scale")
        : Samples.Notes();

    public static RobustnessStudy Read(Invocation call)
    {
        var radii = RadiiOf(call.Value("--radius")!);
        var norm = call.Value("--norm") is { } named ? BallNorms.Read(named) : Norm.Infinity;
        var options = SampleOptions.Read(call);
        var settings = Settings.Read(call);
        var algorithm = call.Value("--algorithm")?.Choice([.. call.Catalog.Algorithms.Select(entry => (entry.Name, entry.Defaults))]);
        var path = call.Path("--network");
        var engines = new Engines(path, NetworkReader.Read(path, Settings.ReadOptionsOf(call)));
        if (engines.Graph.OutputCount < 2)
        {
            throw new InputException(path, null, "it has one output, but robustness needs a classifier with a score for each class");
        }

        using var display = new ProgressDisplay(call.Terminal);
        display.Enter("checking the samples");
        return new(engines, new SampleSet(options, engines.Graph, call.Cancellation), radii, norm, algorithm ?? new Auto(), settings);
    }

    public Property PropertyOf(double[] sample, int label, double radius) =>
        Property.Robustness(sample, label, Graph.OutputCount, radius, Norm, Limits.Low, Limits.High);

    private static double[] RadiiOf(FlagValue list)
    {
        double Radius(string text) => Array.ConvertAll(text.Split('/'), part => (list with { Text = part }).Number(least: 0)) switch
        {
            [var radius] => radius,
            [var above, var below] when double.IsFinite(above / below) => above / below,
            _ => throw list.Refusal("numbers such as 0.03 or 8/255, with commas between them"),
        };

        // Read as a list, 0,03 would be the radii 0 and 3.
        var parts = list.Text.Split(',');
        return parts.Skip(1).Any(part => part is ['0', >= '0' and <= '9', ..])
            ? throw list.Refusal("numbers with decimal points, such as 0.03")
            : [.. parts.Select(Radius).Distinct().Order()];
    }
}
