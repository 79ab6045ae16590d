namespace Specialized.Tests;

public sealed class PropertyTests
{
    private const string UnitSquare = "(>= X_0 0) (<= X_0 1) (>= X_1 0) (<= X_1 1)";

    [Theory]
    [InlineData($"{UnitSquare} (>= Y_0 5)", Verdict.Violated)]
    [InlineData($"{UnitSquare} (> Y_0 5)", Verdict.Holds)]
    [InlineData($"{UnitSquare} (>= Y_0 5.00000000000000000001)", Verdict.Holds)]
    [InlineData($"{UnitSquare} (>= Y_0 5.000001)", Verdict.Holds)]
    [InlineData($"{UnitSquare} (< X_0 1) (>= Y_0 4.999999999)", Verdict.Violated)]
    [InlineData($"{UnitSquare} (< X_0 0)", Verdict.Holds)]
    [InlineData($"{UnitSquare} (<= (+ X_0 X_1) 1) (>= Y_0 4.01)", Verdict.Holds)]
    [InlineData($"{UnitSquare} (<= (+ X_0 X_1) -1)", Verdict.Holds)]
    [InlineData($"{UnitSquare} (>= (* 1e-300 Y_0) 6e-300)", Verdict.Holds)]
    [InlineData($"{UnitSquare} (>= (* 1e300 Y_0) 4e300)", Verdict.Violated)]
    [InlineData($"{UnitSquare} (or (<= X_0 0.25) (>= Y_0 9)) (>= Y_0 4.5)", Verdict.Holds)]
    [InlineData($"{UnitSquare} (or (<= X_0 0.75) (>= Y_0 9)) (>= Y_0 4.5)", Verdict.Violated)]
    [InlineData("(= X_0 0.1) (= X_1 0.1) (= Y_0 0.5)", Verdict.Violated)]
    [InlineData("(>= X_0 0) (>= X_1 0) (<= (+ X_0 X_1) 2) (>= Y_0 8.1)", Verdict.Holds)]
    [InlineData("(<= (+ X_0 X_1) 1) (<= (- X_0 X_1) 1) (<= (- X_1 X_0) 1) (>= (+ X_0 X_1) -1) (>= Y_0 4.1)", Verdict.Holds)]
    [InlineData("(<= (+ X_0 X_1) 1) (<= (- X_0 X_1) 1) (<= (- X_1 X_0) 1) (>= (+ X_0 X_1) -1) (>= Y_0 3.9)", Verdict.Violated)]
    public void MeansWhatItSays(string assertions, Verdict truth) => Assert.Equal(truth, Handmade.Sum.Decide(assertions).Verdict);

    [Fact]
    public void ARectifiedOutputIsNeverNegative()
    {
        var network = Handmade.Loaded(Handmade.Chain((Activation.Relu, [[0.3]], [0.1])));
        Assert.Equal(Verdict.Holds, network.Decide("(>= X_0 -1) (<= X_0 1) (< Y_0 0)").Verdict);
        Assert.Equal(Verdict.Violated, network.Decide("(>= X_0 -1) (<= X_0 1) (<= Y_0 0)").Verdict);
    }

    [Theory]
    [InlineData(Arithmetic.Real)]
    [InlineData(Arithmetic.Float32)]
    public void AClippedOutputNeverPassesItsLimits(Arithmetic arithmetic)
    {
        var onnx = new OnnxBuilder();
        var hidden = onnx.Node("Relu", onnx.Dense(onnx.Input("x", 1, 1), [[3.3f], [-2.1f]], [0.1f, 0.2f]));
        var command = onnx.Dense(hidden, [[1.7f, -1.3f]], [0.3f]);
        var clipped = onnx.Node("Clip", command, onnx.Floats([], -1), onnx.Floats([], 1));
        var network = Handmade.Loaded(NetworkReader.Read("clip.onnx", onnx.Build(clipped), externalData: null));
        Assert.Equal(Verdict.Holds, network.Decide("(>= X_0 -1) (<= X_0 1) (or (> Y_0 1) (< Y_0 -1))", arithmetic).Verdict);
        Assert.Equal(Verdict.Violated, network.Decide("(>= X_0 -1) (<= X_0 1) (>= Y_0 1)", arithmetic).Verdict);
        Assert.Equal(Verdict.Violated, network.Decide("(>= X_0 -1) (<= X_0 1) (<= Y_0 -1)", arithmetic).Verdict);
    }

    [Fact]
    public void AnUnboundedInputIsNamed()
    {
        var error = Assert.Throws<InputException>(() => Handmade.Sum.Decide("(>= X_0 0) (<= X_0 1) (>= Y_0 2)"));
        Assert.Contains("X_1: the input has no lower bound", error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("2.4", Verdict.Holds)]
    [InlineData("2.6", Verdict.Violated)]
    public void ExponentiallyManyDisjunctsAreNotExpanded(string limit, Verdict truth)
    {
        // Each clause rules out one stretch of outputs, and together they rule out all below 2.5.
        var clauses = Enumerable.Range(0, 100).Select(step => $"(or (<= Y_0 {25 * step - 10}e-3) (>= Y_0 {25 * step + 25}e-3))");
        Assert.Equal(truth, Handmade.Sum.Decide($"{UnitSquare} {string.Concat(clauses)} (<= Y_0 {limit})").Verdict);
    }

    [Fact]
    public void ACounterexampleIsExactInFloat32WhereItCanBe()
    {
        var found = Handmade.Sum.Decide("(>= X_0 0.1) (<= X_0 0.3) (>= X_1 0.1) (<= X_1 0.7) (>= Y_0 3)").Counterexample!;
        Assert.All(found.Input, value => Assert.Equal((float)value, value));
        Assert.InRange(found.Input[0], 0.1, 0.3);
        Assert.InRange(found.Input[1], 0.1, 0.7);
        Assert.Equal(found.Input[0] + 4 * found.Input[1], found.Output[0], 1e-12);
    }

    [Fact]
    public void CancellationInDoublesDecidesNothing()
    {
        // (x + 2⁶⁰) − 2⁶⁰ is x over the reals and 0 in doubles.
        var huge = Math.Pow(2, 60);
        var network = Handmade.Loaded(Handmade.Chain((Activation.Relu, [[1], [0]], [huge, huge]), (Activation.Identity, [[1, -1]], [0])));
        Assert.NotEqual(Verdict.Holds, network.Decide("(>= X_0 0) (<= X_0 1) (>= Y_0 0.5)").Verdict);
        Assert.NotEqual(Verdict.Violated, network.Decide("(>= X_0 0.5) (<= X_0 1) (<= Y_0 0.25)").Verdict);
    }

    [Fact]
    public void OverflowIsUnknown()
    {
        var network = Handmade.Loaded(Handmade.Chain(
            (Activation.Relu, [[1e200], [1e200]], [0, 0]),
            (Activation.Identity, [[1e200, -1e200]], [0])));
        var result = network.Decide("(>= X_0 1) (<= X_0 2) (<= Y_0 1)");
        Assert.Equal(Verdict.Unknown, result.Verdict);
        Assert.Contains("exceed", result.Reason, StringComparison.Ordinal);
    }
}
