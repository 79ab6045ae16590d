using System.Globalization;
using System.Text.RegularExpressions;

namespace Specialized.Tests;

/// <summary>Networks whose bounds leave a function's domain, whether or not any input does.</summary>
public sealed partial class DomainTests
{
    [Theory]
    [InlineData("Reciprocal", Arithmetic.Real)]
    [InlineData("Reciprocal", Arithmetic.Float32)]
    [InlineData("Log", Arithmetic.Real)]
    [InlineData("Sqrt", Arithmetic.Real)]
    public void SplittingSettlesAnArgumentThatOnlySeemsToReachZero(string kind, Arithmetic arithmetic)
    {
        var graph = OfSmallGap(kind, 0.01);
        var box = InBox([-3, -3], [3, 3]);
        var options = new VerifyOptions { Arithmetic = arithmetic };
        var network = Handmade.Loaded(graph);
        Assert.Contains("node 'risky'", network.Verify(Never(graph, box, AtLeast([1], 200)), new ConvDual()).Reason);
        Assert.Equal(Verdict.Holds, network.Verify(Never(graph, box, AtLeast([1], 200)), options: options).Verdict);
        Assert.Equal(Verdict.Violated, network.Verify(Never(graph, box, AtLeast([1], -5)), options: options).Verdict);
    }

    [Theory]
    [InlineData("Log", "logarithm")]
    [InlineData("Sqrt", "root of a negative")]
    public void AnArgumentThatIsReallyNegativeIsShown(string kind, string words)
    {
        var graph = OfSmallGap(kind, -0.01);
        var result = Handmade.Loaded(graph).Verify(Never(graph, InBox([-3, -2], [3, 3]), AtLeast([1], 200)));
        Assert.Equal(Verdict.Unknown, result.Verdict);
        Assert.Matches($"^node 'risky' .*{words}", result.Reason);
        var input = InputIn(result.Reason!);
        Assert.InRange(Math.Pow(input[0] - input[1], 2) - 0.01, -1, 1e-9);
    }

    [Fact]
    public void ADivisorThatChangesSignAmongManyInputsIsFollowedToItsZero()
    {
        // The sigmoid keeps the output safe wherever there is one.
        var weights = RandomNetworks.Numbers(new Random(1), 100);
        var graph = new Graph([
            Layer.Input(100),
            new Layer("quotient", [new Term(0, new DenseMap(1, 100, weights))], [0.37], new Activation("Reciprocal")),
            new Layer("squashed", [new Term(1, new DenseMap(1, 1, [1]))], [0], Activation.Sigmoid),
        ]);
        var box = InBox([.. weights.Select(_ => -1.0)], [.. weights.Select(_ => 1.0)]);
        var result = Handmade.Loaded(graph).Verify(Never(graph, box, AtLeast([1], 2)));
        Assert.StartsWith("node 'quotient' divides by zero", result.Reason);
        Assert.Equal(0, InputIn(result.Reason!).Zip(weights, (x, weight) => x * weight).Sum() + 0.37, 1e-9);
    }

    /// <summary>f(x² − 2xy + y² + gap), with each term bounded apart.</summary>
    private static Graph OfSmallGap(string kind, double gap) => new([
        Layer.Input(2),
        new Layer("terms", [new Term(0, new DenseMap(6, 2, [1, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 1]))], new double[6], Activation.Product),
        new Layer("risky", [new Term(1, new DenseMap(1, 3, [1, -2, 1]))], [gap], new Activation(kind)),
    ]);

    private static double[] InputIn(string reason) =>
        Array.ConvertAll(List().Match(reason).Groups[1].Value.Split(','), text => double.Parse(text, CultureInfo.InvariantCulture));

    [GeneratedRegex(@"\[(.*)\]")]
    private static partial Regex List();
}
