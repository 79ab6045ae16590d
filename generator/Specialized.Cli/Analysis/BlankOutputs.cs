namespace Specialized.Cli;

/// <summary>The outputs that a graph gives as zeros, because the property does not read them.</summary>
internal sealed class BlankOutputs(Graph graph, TensorInfo[] blanks)
{
    /// <summary>The network that computes them, if it could be read.</summary>
    public Network? Whole { get; init; }

    /// <summary>Why it could not.</summary>
    public string? Warning { get; init; }

    /// <summary>The counterexample with their values, which are NaN where there are none.</summary>
    public Counterexample Fill(Counterexample found)
    {
        double[] input = [.. found.Input];
        double[] output = [.. found.Output];
        var values = Array.ConvertAll(output, _ => double.NaN);
        Whole?.Forward(input, values);
        var start = 0;
        foreach (var tensor in graph.Outputs)
        {
            if (Array.Exists(blanks, blank => blank.Name == tensor.Name))
            {
                Array.Copy(values, start, output, start, tensor.Size);
            }

            start += tensor.Size;
        }

        return new Counterexample(input, output);
    }
}
