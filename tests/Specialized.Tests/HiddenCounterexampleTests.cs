namespace Specialized.Tests;

/// <summary>
/// Random ONNX graphs that between them use every operator. Each unsafe set is a thin shell round what ONNX Runtime gives
/// at one input inside the box.
/// </summary>
public sealed class HiddenCounterexampleTests
{
    private const int Seeds = 60;
    private const int FreeInputs = 3;
    private const int ReadOutputs = 3;

    // ONNX Runtime's float32 is within this share of the reals, and of our own float32.
    private const double Tolerance = 1e-4;

    public static IEnumerable<object[]> Cases =>
        from family in Enumerable.Range(0, RandomOnnx.Families.Length)
        from arithmetic in Enum.GetValues<Arithmetic>()
        select new object[] { family, arithmetic };

    [Theory]
    [MemberData(nameof(Cases))]
    public void NoSearchProvesItAbsent(int family, Arithmetic arithmetic)
    {
        var verdicts = Enumerable.Range(0, Seeds).Select(seed =>
        {
            var (network, _, property, _) = Hide(family, seed);
            var options = new VerifyOptions { Threads = 1, Arithmetic = arithmetic, Timeout = TimeSpan.FromSeconds(0.5) };
            return (Seed: seed, network.Verify(property, options: options).Verdict);
        }).ToArray();

        Assert.DoesNotContain(verdicts, each => each.Verdict == Verdict.Holds);
        Assert.InRange(verdicts.Count(each => each.Verdict == Verdict.Violated), Seeds / 2, Seeds);
    }

    // The attack may find a counterexample before an unsound bound would lose it.
    [Theory]
    [MemberData(nameof(Cases))]
    public void NoBoundLeavesItOut(int family, Arithmetic arithmetic)
    {
        var bounded = 0;
        Assert.All(Enumerable.Range(0, Seeds), seed =>
        {
            var (network, witness, _, outputs) = Hide(family, seed);
            var box = Around(witness, radius: seed % 2 == 0 ? 1e-3 : 0.1, new Random(seed));
            try
            {
                foreach (var method in (BoundMethod[])[BoundMethod.Interval, BoundMethod.AlphaCrown, BoundMethod.Crown])
                {
                    var bounds = network.Bounds(new Hyperrectangle(box.Lower, box.Upper), method, arithmetic);
                    Assert.All(outputs, (output, index) =>
                        Assert.InRange(output, bounds.Lower[index] - Allowed(outputs), bounds.Upper[index] + Allowed(outputs)));
                }

                bounded++;
            }
            catch (NotApplicableException)
            {
                // The bounds reach a division by zero, and claim nothing.
            }
        });
        Assert.InRange(bounded, 0.8 * Seeds, Seeds);
    }

    private static double Allowed(double[] outputs) => Tolerance * Math.Max(1, outputs.Max(Math.Abs));

    private static Box Around(double[] witness, double radius, Random random)
    {
        var box = new Box(witness, witness).Copy();
        foreach (var axis in random.GetItems<int>([.. Enumerable.Range(0, witness.Length)], FreeInputs))
        {
            box.Lower[axis] = (float)(witness[axis] - radius * random.NextDouble());
            box.Upper[axis] = (float)(witness[axis] + radius * random.NextDouble());
        }

        return box;
    }

    private static (Network Network, double[] Witness, Property Property, double[] Outputs) Hide(int family, int seed)
    {
        var random = new Random(seed);
        var model = RandomOnnx.Families[family](seed);
        var graph = NetworkReader.Read("random.onnx", model, null);
        using var oracle = new OnnxRuntimeModel(model);
        var witness = RandomNetworks.Numbers(random, graph.InputCount);
        var outputs = oracle.Evaluate(witness);
        var box = Around(witness, radius: 0.5, random);
        var shell = random.GetItems<int>([.. Enumerable.Range(0, outputs.Length)], ReadOutputs).SelectMany(index =>
        {
            double[] unit = [.. outputs.Select((_, other) => other == index ? 1 : 0)];
            return new[] { AtLeast(unit, outputs[index] - Allowed(outputs)), AtMost(unit, outputs[index] + Allowed(outputs)) };
        });
        return (Handmade.Loaded(graph), witness, Never(graph, [InBox(box.Lower, box.Upper), .. shell]), outputs);
    }
}
