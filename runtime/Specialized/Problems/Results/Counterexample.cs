namespace Specialized;

/// <summary>An input that violates a property, and the network's output there.</summary>
public sealed class Counterexample
{
    // The input, and every output that the property reads, come only from the replay gate.
    internal Counterexample(double[] input, double[] output) => (Input, Output) = (input, output);

    /// <summary>The input. Where the property fixes one to a decimal that no double equals, this is the nearest double.</summary>
    public IReadOnlyList<double> Input { get; }

    /// <summary>The output.</summary>
    public IReadOnlyList<double> Output { get; }

    /// <summary>The input in the terms of the restated problem that found it.</summary>
    internal IReadOnlyList<double>? Searched { get; set; }

    /// <summary>The input and the output. No number loses a digit, and a long list says how many it leaves out.</summary>
    public override string ToString() => $"input {Describe(Input)}, output {Describe(Output)}";

    private static string Describe(IReadOnlyList<double> values)
    {
        const int Shown = 16;
        var numbers = string.Join(", ", values.Take(Shown).Select(value => FormattableString.Invariant($"{value:R}")));
        return values.Count > Shown ? $"[{numbers}, … {values.Count - Shown} more]" : $"[{numbers}]";
    }
}
