using System.Text.Json.Nodes;
using Specialized.Cli.Compilation;

namespace Specialized.Cli;

internal sealed class CompileCommand : ToolCommand
{
    public CompileCommand()
        : base("compile", "Write a network's C# to a folder or, without --out, compile it into the cache.")
    {
        AddArgument("NETWORK", "An ONNX or .nnet file, plain or gzipped.");
        AddValue("--out", "DIR", "The folder for the C# files.");
        AddValue("--class", "NAME", "The class to declare. Default: made from the file's name.");
        AddValue("--namespace", "NAME", "Its namespace. Default: none.");
        AddReadOptions();
        AddJson();
    }

    public override int Run(Invocation call)
    {
        if (!call.Has("--out") && (call.Has("--class") || call.Has("--namespace")))
        {
            throw new UsageException("--class and --namespace need --out");
        }

        var path = call.Path("NETWORK");
        var graph = NetworkReader.Read(path, Settings.ReadOptionsOf(call));
        var written = call.Has("--out") ? WriteSource(call, Path.GetFileName(path), graph) : FillCache(call, new Engines(path, graph));
        if (call.WantsJson)
        {
            Json.Write(call.Terminal, new JsonObject { ["files"] = Json.Array(written, file => file) });
        }
        else
        {
            written.ForEach(call.Terminal.Out.WriteLine);
        }

        return ExitStatus.Success;
    }

    private static List<string> WriteSource(Invocation call, string name, Graph graph)
    {
        var written = new List<string>();
        var className = call.Value("--class")?.Text ?? ClassName(name);
        foreach (var (fileName, text) in NetworkCompiler.EmitSource(name, graph, className, call.Value("--namespace")?.Text))
        {
            written.Add(Path.Combine(call.Path("--out"), fileName));
            OutputFile.Write(written[^1], text);
        }

        return written;
    }

    private static List<string> FillCache(Invocation call, Engines engines)
    {
        using var display = new ProgressDisplay(call.Terminal);
        display.Enter("compiling");
        engines.Compile(null, call.Cancellation);
        call.Terminal.Say($"compiled {engines.Name}; --out DIR would write its C#");
        return [];
    }

    /// <summary>"lane-keeper_v2.onnx.gz" gives LaneKeeperV2.</summary>
    private static string ClassName(string fileName)
    {
        var unpacked = fileName.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? fileName[..^3] : fileName;
        var stem = Path.GetFileNameWithoutExtension(unpacked);
        var words = string.Concat(stem.Select(letter => char.IsLetterOrDigit(letter) ? letter : ' '))
            .Split(' ', StringSplitOptions.RemoveEmptyEntries);
        var name = string.Concat(words.Select(word => char.ToUpperInvariant(word[0]) + word[1..]));
        return name == "" || char.IsDigit(name[0]) || Generator.Emission.GeneratedMembers.HasName(name) ? $"Compiled{name}" : name;
    }
}
