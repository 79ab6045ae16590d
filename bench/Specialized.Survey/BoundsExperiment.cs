using Specialized.Testing;

namespace Specialized.Survey;

/// <summary>Table 10.1 and Figure 10.2: how tight each bound method is at each depth of a random network, and how long it takes.</summary>
internal sealed class BoundsExperiment : Experiment
{
    private const double UsualRadius = 0.1;

    /// <summary>How far inside the true range a bound may lie, as a share of the range's magnitude, before it counts as wrong.</summary>
    private const double Rounding = 1e-10, SolverTolerance = 1e-6;

    public BoundsExperiment()
        : base(
            "bounds",
            "Tightness by depth, and time, of every bound method on a random network (Table 10.1, Figure 10.2).",
            usualSeconds: 40)
    {
        AddValue("--depth", "N", "Hidden layers. Default: 10.");
        AddValue("--width", "N", "Neurons in each. Default: 20.");
        AddValue("--radius", "R", $"The input lies within this of 0. Default: {Words.Number(UsualRadius)}.");
    }

    /// <summary>The geometric mean of each bound's width over the true width, among the neurons that vary; null if none does.</summary>
    public static double? Looseness(Interval[] found, Interval[] truth) =>
        found.Zip(truth).Where(pair => pair.Second.Width > Rounding * Scale(pair.Second))
            .Average(pair => (double?)Math.Log(pair.First.Width / pair.Second.Width)) is { } mean ? Math.Exp(mean) : null;

    public static bool Encloses(Interval found, Interval truth, double tolerance) =>
        found.Lower <= truth.Lower + tolerance * Scale(truth) && found.Upper >= truth.Upper - tolerance * Scale(truth);

    protected override Findings Measure(Invocation call, VerifyOptions options)
    {
        var depth = call.Value("--depth")?.Integer(1, 100) ?? 10;
        var width = call.Value("--width")?.Integer(1, 1000) ?? 20;
        var radius = call.Value("--radius")?.Positive() ?? UsualRadius;
        int[] sizes = [1, .. Enumerable.Repeat(width, depth), 1];
        var network = NetworkCompiler.Compile("random", RandomNetworks.Chain(options.Seed, Activation.Relu, sizes));
        var warmUp = Network.FromGraph("warm-up", RandomNetworks.Chain(0, Activation.Relu, 1, 8, 8, 8, 1));
        var inputs = Within(radius);
        var truth = ExactSums.Over(network.Graph, -radius, radius);
        var layers = Enumerable.Range(1, depth + 1).ToArray();
        var rows = new List<string[]>();
        var notes = new List<string>();
        var disagreements = new List<string>();
        foreach (var method in call.Catalog.Methods)
        {
            call.Terminal.ShowStatus(method.Name);
            try
            {
                Bound(method, warmUp, Within(1), options with { Timeout = null });
                var (bounds, time) = Median(() => Bound(method, network, inputs, options));
                Interval[] Found(int layer) => [.. truth[layer].Select((_, neuron) => bounds.Sum(layer, neuron))];
                var ratios = layers.Select(layer => Looseness(Found(layer), truth[layer]) is { } ratio ? Findings.Figure(ratio) : "");
                rows.Add([method.Name, Findings.Time(time), .. ratios]);

                var tolerance = method.ReliesOnSolverTolerances ? SolverTolerance : Rounding;
                disagreements.AddRange(layers
                    .Where(layer => !Found(layer).Zip(truth[layer]).All(pair => Encloses(pair.First, pair.Second, tolerance)))
                    .Select(layer => $"{method.Name}: a bound in layer {layer} leaves out values that its neuron takes."));
            }
            catch (Exception error) when (Failure.Of(error) is { Status: not ExitStatus.InternalFailure } failure)
            {
                rows.Add([method.Name, "no answer", .. layers.Select(_ => "")]);
                notes.Add($"{method.Name}: {failure.Message}");
            }
        }

        var caption = "Width of the bounds on each layer's sums over the true width (geometric mean), "
            + $"on a random network of {depth}×{width} with its one input within {Words.Number(radius)} of 0.";
        string[] header = ["method", "time", .. layers[..^1].Select(layer => $"{layer}"), "output"];
        return new Findings(caption, header, [.. rows], [.. disagreements]) { Notes = [.. notes] };
    }

    private static double Scale(Interval range) => 1 + range.Magnitude;

    private static Property Within(double radius) =>
        new(new Specification("input box", 1, 1, Hyperrectangle.Around([0], radius).Describe(Variable.Input)));

    private static NeuronBounds Bound(BoundMethod method, Network network, Property inputs, VerifyOptions options)
    {
        using var problem = network.Pose(inputs, options, CancellationToken.None);
        return method.Compute(problem, Coverage.EveryNeuron)!;
    }
}
