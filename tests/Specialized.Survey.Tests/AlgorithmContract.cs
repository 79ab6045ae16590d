using static Specialized.Testing.Formulas;

namespace Specialized.Survey.Tests;

/// <summary>Holds an algorithm to brute force over activation patterns. Derive one class for each algorithm and set of options.</summary>
public abstract class AlgorithmContract
{
    /// <summary>How far thresholds lie from the exact extreme, as a share of the range.</summary>
    private const double Near = 0.02;

    private static readonly VerifyOptions Options = new() { Threads = 1, Timeout = TimeSpan.FromMinutes(2) };

    public static TheoryData<string, string> Networks
    {
        get
        {
            var networks = new TheoryData<string, string>();
            Array.ForEach(Specimens.Shapes, shape => networks.Add(shape, Specimens.Loaded));
            networks.Add("shallow", Specimens.Compiled);
            networks.Add("skips", Specimens.Compiled);
            return networks;
        }
    }

    protected abstract Algorithm Algorithm { get; }

    /// <summary>Unknown is a failure.</summary>
    protected virtual bool MustDecide => Algorithm.Traits.IsComplete;

    /// <summary>It must prove a threshold a thousand ranges away.</summary>
    protected virtual bool ProvesFarThresholds => true;

    protected virtual int Seeds => 3;

    [Theory]
    [MemberData(nameof(Networks))]
    public void DecidesThresholdsOnBothSides(string shape, string engine) => ForEachTrial(shape, engine, flatAxis: -1, BothSides);

    [Theory]
    [MemberData(nameof(Networks))]
    public void TakesAnAxisOfZeroWidth(string shape, string engine) => ForEachTrial(shape, engine, flatAxis: 1, BothSides);

    [Theory]
    [MemberData(nameof(Networks))]
    public void ProvesAFarThreshold(string shape, string engine) => ForEachTrial(shape, engine, flatAxis: -1, trial =>
    {
        var range = trial.Oracle.Range(trial.First);
        var result = Check(trial, Verdict.Holds, AtLeast(trial.First, range.Greatest + 1000 * (range.Width + 1)));
        Assert.True(result.Verdict == Verdict.Holds || !ProvesFarThresholds, result.ToString());
    });

    [Theory]
    [MemberData(nameof(Networks))]
    public void DecidesDisjunctions(string shape, string engine) => ForEachTrial(shape, engine, flatAxis: -1, trial =>
    {
        var (first, second) = (trial.Oracle.Range(trial.First), trial.Oracle.Range(trial.Second));
        var never = AtLeast(trial.First, first.Greatest + Step(first));
        Check(trial, Verdict.Holds, Formula.Any([never, AtMost(trial.Second, second.Least - Step(second))]));
        Check(trial, Verdict.Violated, Formula.Any([never, AtMost(trial.Second, second.Least + Step(second))]));
    });

    [Theory]
    [MemberData(nameof(Networks))]
    public void DecidesConjunctions(string shape, string engine) => ForEachTrial(shape, engine, flatAxis: -1, trial =>
    {
        // The second condition excludes the first function's maximum where it can, so that neither settles the matter alone.
        var (first, second) = (trial.Oracle.Range(trial.First), trial.Oracle.Range(trial.Second));
        var middle = second.Least + second.Width / 2;
        var sign = Dot(trial.Second, BruteForce.Output(trial.Network.Graph, first.GreatestAt)) > middle ? 1 : -1;
        var (weights, limit) = (Array.ConvertAll(trial.Second, weight => sign * weight), sign * middle + 1e-4);
        var greatest = trial.Oracle.Where((_, output) => Dot(weights, output) - limit).Range(trial.First).Greatest;
        Check(trial, Verdict.Holds, AtMost(weights, limit), AtLeast(trial.First, greatest + Step(first)));
        Check(trial, Verdict.Violated, AtMost(weights, limit), AtLeast(trial.First, greatest - Step(first)));
    });

    [Theory]
    [MemberData(nameof(Networks))]
    public void DecidesConditionsOnInputsAndOutputsTogether(string shape, string engine) =>
        ForEachTrial(shape, engine, flatAxis: -1, trial =>
        {
            var range = trial.Oracle.Range((input, output) => Dot(trial.First, output) + Dot(trial.Slant, input));
            Check(trial, Verdict.Holds, AtMost(trial.First, range.Least - Step(range), trial.Slant));
            Check(trial, Verdict.Violated, AtMost(trial.First, range.Least + Step(range), trial.Slant));
        });

    [Theory]
    [MemberData(nameof(Networks))]
    public void DecidesOnAPolytopeOfInputs(string shape, string engine) => ForEachTrial(shape, engine, flatAxis: -1, trial =>
    {
        var limit = (Dot(trial.Slant, trial.Lower) + Dot(trial.Slant, trial.Upper)) / 2;
        var range = trial.Oracle.Where((input, _) => Dot(trial.Slant, input) - limit).Range(trial.First);
        Check(trial, Verdict.Holds, AtMost([], limit, trial.Slant), AtLeast(trial.First, range.Greatest + Step(range)));
        Check(trial, Verdict.Violated, AtMost([], limit, trial.Slant), AtLeast(trial.First, range.Greatest - Step(range)));
    });

    private static double Step(ExactRange range) => Near * Math.Max(range.Width, 0.1);

    private static double Dot(double[] weights, IEnumerable<double> values) => weights.Zip(values, (weight, value) => weight * value).Sum();

    private void BothSides(Trial trial)
    {
        var range = trial.Oracle.Range(trial.First);
        Check(trial, Verdict.Holds, AtLeast(trial.First, range.Greatest + Step(range)));
        Check(trial, Verdict.Violated, AtLeast(trial.First, range.Greatest - Step(range)));
        Check(trial, Verdict.Holds, AtMost(trial.First, range.Least - Step(range)));
        Check(trial, Verdict.Violated, AtMost(trial.First, range.Least + Step(range)));
    }

    private void ForEachTrial(string shape, string engine, int flatAxis, Action<Trial> test)
    {
        for (var seed = 1; seed <= Seeds; seed++)
        {
            var network = Specimens.Of(shape, engine, seed);
            var (lower, upper) = RandomNetworks.Box(100 + seed, network.InputCount, flatAxis);
            if (Algorithm.Objection(network.Graph) is { } objection)
            {
                var refusal = Assert.Throws<NotApplicableException>(
                    () => network.Verify(Never(network.Graph, InBox(lower, upper)), Algorithm));
                Assert.Contains(objection, refusal.Message, StringComparison.Ordinal);
                continue;
            }

            var random = new Random(200 + seed);
            double[] Weights(int count) => RandomNetworks.Numbers(random, count);
            var oracle = BruteForce.Over(network.Graph, lower, upper);
            var (first, second) = (Weights(network.OutputCount), Weights(network.OutputCount));
            test(new Trial(seed, network, lower, upper, oracle, first, second, Weights(network.InputCount)));
        }
    }

    private Result Check(Trial trial, Verdict truth, params Formula[] conditions)
    {
        var property = Never(trial.Network.Graph, [InBox(trial.Lower, trial.Upper), .. conditions]);
        var result = trial.Network.Verify(property, Algorithm, Options);
        var isAllowed = result.Verdict == truth || (result is { Verdict: Verdict.Unknown, TimedOut: false } && !MustDecide);
        Assert.True(isAllowed, $"Seed {trial.Seed}: the truth is {truth}, but {Algorithm.Name} says {result}");
        if (result.Counterexample is { Input: var input })
        {
            var output = BruteForce.Output(trial.Network.Graph, input);
            double Sum(Inequality row) => row.Constant.ToDouble()
                + row.Summands.Sum(term => term.Coefficient.ToDouble() * (term.Variable.IsOutput ? output : input)[term.Variable.Index]);
            Assert.True(property.Specification.Unsafe.IsTrue(row => Sum(row) <= 1e-12), $"Seed {trial.Seed}: {result} is not unsafe");
        }

        return result;
    }

    /// <summary>A network on a box, with two random functions of the outputs and one of the inputs.</summary>
    private sealed record Trial(
        int Seed, Network Network, double[] Lower, double[] Upper, BruteForce Oracle,
        double[] First, double[] Second, double[] Slant);
}
