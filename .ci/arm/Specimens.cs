namespace Specialized.Arm;

/// <summary>A few of the tests' random graphs, which between them use every supported operator and every function.</summary>
internal static partial class Specimens
{
    private const int Seeds = 400;

    /// <summary>The networks that <see cref="Write"/> wrote, on their emitted kernels.</summary>
    public static List<Network> Compiled()
    {
        var networks = new List<Network>();
        AddCompiled(networks);
        return networks;
    }

    /// <summary>Writes the networks, and the C# that compiles them into this program.</summary>
    public static void Write(string folder)
    {
        Directory.CreateDirectory(folder);
        var chosen = Choose();
        foreach (var (index, specimen) in chosen.Index())
        {
            File.WriteAllBytes(Path.Combine(folder, $"{index}.onnx"), specimen.Model);
        }

        var indices = Enumerable.Range(0, chosen.Count);
        File.WriteAllText(Path.Combine(folder, "Networks.cs"), $$"""
            namespace Specialized.Arm;
            {{string.Join('\n', indices.Select(index => $"[Network(\"{index}.onnx\")] internal sealed partial class Specimen{index};"))}}
            internal static partial class Specimens
            {
                static partial void AddCompiled(List<Network> networks) =>
                    networks.AddRange([{{string.Join(", ", indices.Select(index => $"Specimen{index}.Network"))}}]);
            }
            """);
    }

    static partial void AddCompiled(List<Network> networks);

    // Greedily, by what is newly covered for each layer that must be compiled.
    private static List<Specimen> Choose()
    {
        List<Specimen> candidates = [.. RandomOnnx.Families.SelectMany(family => Enumerable.Range(0, Seeds).Select(family)).Select(Read)];
        HashSet<string> missing = [.. OnnxOperators.Names, .. Functions.Kinds.Select(FunctionName)];

        // Only a search writes this function into a graph.
        missing.Remove(FunctionName(ActivationKind.ReluDifference));
        var chosen = new List<Specimen>();
        while (missing.Count > 0)
        {
            var best = candidates.MaxBy(specimen => specimen.Uses.Count(missing.Contains) / (8.0 + specimen.Graph.Layers.Length))!;
            Assert.True(best.Uses.Overlaps(missing), $"No random graph uses {string.Join(", ", missing)}.");
            candidates.Remove(best);
            if (IsWellConditioned(best.Graph))
            {
                chosen.Add(best);
                missing.ExceptWith(best.Uses);
            }
        }

        return chosen;
    }

    private static Specimen Read(byte[] model)
    {
        var graph = NetworkReader.Read("random", model, externalData: null);
        var parsed = OnnxParser.Parse("random", model);
        HashSet<string> given = [.. parsed.Inputs.Select(input => input.Name), .. parsed.Initializers.Select(tensor => tensor.Name)];
        var nodes = LocalFunctions.Inline("random", parsed, [.. graph.Outputs.Select(output => output.Name)], given);
        var functions = graph.Layers.Select(layer => FunctionName(layer.Activation.Kind));
        return new Specimen(model, graph, [.. nodes.Select(node => node.QualifiedOperator), .. functions]);
    }

    private static string FunctionName(string kind) => $"the function {kind}";

    // Where rounding crosses a step, float32 and double differ on any machine, and the comparison would say nothing of kernels.
    private static bool IsWellConditioned(Graph graph)
    {
        try
        {
            PassCheck.EveryPass(Network.FromGraph("random", graph));
            return true;
        }
        catch (CheckException)
        {
            return false;
        }
    }

    private sealed record Specimen(byte[] Model, Graph Graph, HashSet<string> Uses);
}
