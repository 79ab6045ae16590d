using System.CommandLine;

namespace Specialized.Cli;

/// <summary>Answers --help: the common options, then examples. An algorithm's flags appear when it is named.</summary>
internal static class Help
{
    private const string Query = "property.vnnlib --network model.onnx";

    private static readonly Example[] Examples =
    [
        new("Decide a property", $"verify {Query}", IsIntroductory: true),
        new("Fail a script unless it is proven within a minute", $"verify {Query} --timeout 60 --require-holds"),
        new("Use another algorithm, with a flag of its own", $"verify {Query} --algorithm ai2 --domain box"),
        new("Verify a list, and write a report", "run instances.csv --out results", IsIntroductory: true),
        new("Set two algorithms side by side", "run instances.csv --out race --algorithm auto,reluval --timeout 10"),
        new(
            "Find a classifier's certified accuracy at two radii",
            "robustness --network classifier.onnx --samples samples.csv --scale 255 --limits 0,1 --radius 0.01,0.03 --out results",
            IsIntroductory: true),
        new("Prove that a copy agrees within 0.01", "equivalent model.onnx copy.onnx --within property.vnnlib --tolerance 0.01"),
        new("Bracket the greatest difference", "equivalent model.onnx copy.onnx --within property.vnnlib"),
        new("Ask whether the output never falls as input 0 rises", "monotone --network model.onnx --within property.vnnlib --input 0"),
        new("Bound the outputs", $"bounds {Query}"),
        new("Bound every neuron more tightly", $"bounds {Query} --method alpha-crown --neurons --json"),
        new("Find each output's extremes to within 0.001", $"range {Query} --tolerance 0.001"),
        new("Find how far the unsafe inputs are from the input set's centre", $"radius {Query}"),
        new("Write a mixed-integer program", $"encode {Query} --out problem.lp"),
        new("Draw an over-approximation of the outputs", $"reach {Query} --picture outputs.svg"),
        new("Draw the exact set", $"reach {Query} --algorithm exactreach --picture outputs.png"),
        new("Try three algorithms for 5 s each", $"compare {Query} --algorithm auto,ai2,reluval --timeout 5"),
        new("Write a network as a C# class", "compile model.onnx --out src --class Controller"),
        new("Show a network's layers", "inspect model.onnx", IsIntroductory: true),
        new("Show what a property declares", "inspect property.vnnlib"),
        new("Time the compiled evaluation, and plot it", "bench model.onnx --filter forward-f32 --engine compiled --picture times.svg"),
        new("List the algorithms and their flags", "algorithms"),
        new("List the ONNX operators that can be read", "supports --onnx-operators"),
    ];

    public static void Write(ParseResult parsed, TextWriter output)
    {
        var command = parsed.CommandResult.Command as ToolCommand;
        var named = parsed.Tokens.Zip(parsed.Tokens.Skip(1))
            .Where(pair => pair.First.Value == "--algorithm")
            .SelectMany(pair => pair.Second.Value.Split(',', StringSplitOptions.TrimEntries));
        command?.RevealFlagsOf(named.ToHashSet(StringComparer.OrdinalIgnoreCase));
        parsed.Invoke(new InvocationConfiguration { Output = output, Error = output });

        output.WriteLine("Examples:");
        foreach (var example in Examples.Where(each => command is null ? each.IsIntroductory : each.Command == command.Name))
        {
            output.WriteLine($"  # {example.Purpose}.");
            output.WriteLine($"  specialized {example.Arguments}");
        }

        if (command is null)
        {
            output.WriteLine();
            output.WriteLine("'specialized COMMAND --help' gives a command's options and more examples.");
        }
        else if (command.Options.Any(option => option.Hidden))
        {
            output.WriteLine();
            output.WriteLine($"'specialized {command.Name} --algorithm NAME --help' adds that algorithm's own flags.");
        }
    }

    private sealed record Example(string Purpose, string Arguments, bool IsIntroductory = false)
    {
        public string Command => Arguments.Split(' ')[0];
    }
}
