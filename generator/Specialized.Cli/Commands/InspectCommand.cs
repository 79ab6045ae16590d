using System.Text.Json.Nodes;

namespace Specialized.Cli;

internal sealed class InspectCommand : ToolCommand
{
    public InspectCommand()
        : base("inspect", "Show a network as the verifier sees it, or what a property declares.")
    {
        AddArgument("FILE", "An ONNX, .nnet or VNN-LIB file, plain or gzipped.");
        AddReadOptions();
        AddJson();
    }

    public override int Run(Invocation call)
    {
        var path = call.Path("FILE");
        var content = InputFile.ReadBytes(path);
        if (InputFile.KindOf(content) == FileKind.Property)
        {
            Show(call, VnnLibReader.Read(path, content));
        }
        else
        {
            Show(call, NetworkReader.Read(path, Settings.ReadOptionsOf(call)));
        }

        return ExitStatus.Success;
    }

    private static void Show(Invocation call, Graph graph)
    {
        if (call.WantsJson)
        {
            Json.Write(call.Terminal, Describe(graph));
            return;
        }

        var output = call.Terminal.Out;
        var neurons = graph.Layers.Where(layer => !layer.Activation.IsIdentity).Sum(layer => (long)layer.Size);
        var softmax = graph.EndsInSoftmax ? ", through a softmax" : "";
        var cost = graph.Layers.Sum(Cost);
        output.WriteLine($"{Words.Count(graph.InputCount, "input")}{Tensors(graph.Inputs)}");
        output.WriteLine($"{Words.Count(graph.OutputCount, "output")}{Tensors(graph.Outputs)}{softmax}");
        output.WriteLine($"{Words.Count(neurons, "non-linear neuron")}, {Words.Count(cost, "multiply-add")} an evaluation");
        output.WriteLine();
        string[] headings = ["layer", "name", "size", "activation", "computed from", "multiply-adds"];
        Tables.Write(call.Terminal, headings, graph.Layers.Select((layer, index) => new[]
        {
            $"{index}", layer.Name, $"{layer.Size}", index == 0 ? "" : Words.Of(layer.Activation),
            string.Join(" + ", layer.Terms.Select(term => $"{Kind(term.Map)} of {term.Source}")), index == 0 ? "" : $"{Cost(layer)}",
        }));
        foreach (var note in graph.Notes)
        {
            output.WriteLine($"note: {Words.Printable(note)}");
        }
    }

    private static void Show(Invocation call, Specification specification)
    {
        var declared = specification.Declaration;
        var version = declared is null ? "1.0" : "2.0";
        string[] networks = declared is null ? [] : [.. declared.Runs.DefaultIfEmpty(declared).Select(run => run.Name)];
        var inequalities = specification.Unsafe.Inequalities().Count();
        var inputBounds = specification.Unsafe.Inequalities().Count(inequality => inequality.IsInputBound);
        if (call.WantsJson)
        {
            Json.Write(call.Terminal, new JsonObject
            {
                ["vnnlib"] = version,
                ["network"] = declared?.Name,
                ["inputs"] = specification.InputCount,
                ["outputs"] = specification.OutputCount,
                ["input_bounds"] = inputBounds,
                ["other_inequalities"] = inequalities - inputBounds,
                ["networks"] = Json.Array(networks, name => name),
            });
            return;
        }

        var output = call.Terminal.Out;
        TensorInfo[] outputs = declared is null ? [] : [.. declared.Outputs, .. declared.Hidden.Select(node => node.Tensor)];
        var subject = networks is [] ? "" : $", about the network{(networks.Length == 1 ? "" : "s")} {string.Join(" and ", networks)}";
        output.WriteLine(Words.Printable($"VNN-LIB {version}{subject}"));
        output.WriteLine($"{Words.Count(specification.InputCount, "input")}{Tensors(declared?.Inputs ?? [])}");
        output.WriteLine($"{Words.Count(specification.OutputCount, "output")}{Tensors(outputs)}");
        output.WriteLine($"{Words.Count(inputBounds, "input bound")} and {Words.Count(inequalities - inputBounds, "other condition")}");
    }

    private static JsonObject Describe(Graph graph) => new()
    {
        ["inputs"] = graph.InputCount,
        ["outputs"] = graph.OutputCount,
        ["input_tensors"] = Json.Array(graph.Inputs, Describe),
        ["output_tensors"] = Json.Array(graph.Outputs, Describe),
        ["ends_in_softmax"] = graph.EndsInSoftmax,
        ["layers"] = Json.Array(graph.Layers, layer => new JsonObject
        {
            ["name"] = layer.Name,
            ["size"] = layer.Size,
            ["activation"] = Words.Of(layer.Activation),
            ["terms"] = Json.Array(layer.Terms, term =>
                new JsonObject { ["source"] = term.Source, ["map"] = Kind(term.Map), ["multiply_adds"] = term.Map.Cost }),
        }),
        ["notes"] = Json.Array(graph.Notes, note => note),
    };

    private static JsonObject Describe(TensorInfo tensor) =>
        new() { ["name"] = tensor.Name, ["type"] = tensor.ElementType, ["shape"] = Json.Array(tensor.Shape, extent => extent) };

    private static string Tensors(TensorInfo[] tensors) => tensors.Length == 0
        ? ""
        : Words.Printable($": {string.Join(", ", tensors.Select(tensor => $"{tensor.Name} {tensor.ElementType} {Words.Shape(tensor)}"))}");

    private static long Cost(Layer layer) => layer.Terms.Sum(term => term.Map.Cost);

    private static string Kind(LinearMap map) => map switch
    {
        DenseMap => "dense",
        ConvolutionMap => "convolution",
        _ => "sparse",
    };
}
