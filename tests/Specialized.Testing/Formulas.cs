namespace Specialized.Testing;

/// <summary>Short ways to write unsafe sets.</summary>
internal static class Formulas
{
    /// <summary>outputs·y + inputs·x ≤ threshold.</summary>
    public static Formula AtMost(double[] outputs, double threshold, double[]? inputs = null) => Inequality.Create(
        [
            .. outputs.Select((weight, index) => new Summand(Rational.From(weight), Variable.Output(index))),
            .. (inputs ?? []).Select((weight, index) => new Summand(Rational.From(weight), Variable.Input(index))),
        ],
        Rational.From(-threshold));

    /// <summary>outputs·y + inputs·x ≥ threshold.</summary>
    public static Formula AtLeast(double[] outputs, double threshold, double[]? inputs = null) =>
        AtMost([.. outputs.Select(weight => -weight)], -threshold, inputs?.Select(weight => -weight).ToArray());

    public static Formula InBox(double[] lower, double[] upper) => Formula.All(Enumerable.Range(0, lower.Length).SelectMany(axis => new[]
    {
        Inequality.Create([new Summand(-1, Variable.Input(axis))], Rational.From(lower[axis])),
        Inequality.Create([new Summand(1, Variable.Input(axis))], Rational.From(-upper[axis])),
    }));

    /// <summary>The property that no input and output meet all the parts.</summary>
    public static Property Never(Graph graph, params Formula[] parts) =>
        new(new Specification("test", graph.InputCount, graph.OutputCount, Formula.All(parts)));
}
