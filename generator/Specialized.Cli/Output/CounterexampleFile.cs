namespace Specialized.Cli;

/// <summary>Where a counterexample's input is to be written, in the format that the extension names.</summary>
internal sealed record CounterexampleFile(string Path)
{
    private static readonly ValueRange[] UsualRanges = [new(0, 1), new(-1, 1), new(0, ImageFile.White)];

    private string Extension => System.IO.Path.GetExtension(Path).ToUpperInvariant();

    public static CounterexampleFile Of(FlagValue value) =>
        new CounterexampleFile(value.Text) is { Extension: ".NPY" or ".CSV" or ".PNG" } file
            ? file
            : throw value.Refusal("a file whose name ends in .npy, .csv or .png");

    /// <exception cref="InputException">The file is a picture, and the network's input is no image.</exception>
    public void RequireFits(Graph graph)
    {
        if (Extension == ".PNG" && ImageShape.ToDraw(graph) is null)
        {
            var shapes = graph.Inputs is [] ? $"[{graph.InputCount}]" : string.Join(" and ", graph.Inputs.Select(Words.Shape));
            throw new InputException(Path, null, $"the network's input has the shape {shapes}, which is not plainly that of a grey "
                + "or colour image; write .npy or .csv");
        }
    }

    public void Write(Graph graph, Counterexample found) => Write(graph, found.Input);

    public void Write(Graph graph, IReadOnlyList<double> input)
    {
        RequireFits(graph);
        switch (Extension)
        {
            case ".PNG":
                OutputFile.Write(Path, ImageFile.ToPng(ImageShape.ToDraw(graph)!, input, RangeOf(input)));
                break;
            case ".NPY":
                OutputFile.Write(Path, NpyFormat.Write(graph.Inputs is [var only] ? only.Shape : [graph.InputCount], [.. input]));
                break;
            default:
                // These fields are numbers, so a minus sign must not be guarded as a formula's.
                var header = DelimitedText.Line(input.Select((_, index) => $"X_{index}"));
                OutputFile.Write(Path, $"{header}{string.Join(',', input.Select(Words.Number))}\n");
                break;
        }
    }

    /// <summary>What the user should be told of the written file; null if it has lost nothing.</summary>
    public string? Warning(Counterexample found) => Extension == ".PNG"
        ? $"{Path} rounds the inputs {RangeOf(found.Input)} to 256 levels, so the picture itself may not violate the property; "
            + ".npy and .csv keep every digit"
        : null;

    private static ValueRange RangeOf(IReadOnlyList<double> input)
    {
        var own = ValueRange.Of(input);
        return UsualRanges.FirstOrDefault(usual => usual.Contains(own), own);
    }
}
