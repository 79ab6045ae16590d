using System.Text.Json.Nodes;

namespace Specialized.Cli;

internal sealed class BoundsCommand : ToolCommand
{
    public BoundsCommand(Catalog catalog)
        : base("bounds", "Bound every output over a property's input set.")
    {
        AddQuery();
        AddValue("--method", "NAME", $"{Words.List(catalog.Methods.Select(method => method.Name))}. Default: crown.");
        AddSwitch("--neurons", "Also bound every neuron's sum, before its activation.");
        AddJson();
    }

    public override int Run(Invocation call)
    {
        var method = call.Value("--method") is { } name ? call.Catalog.ChooseMethod(name) : BoundMethod.Crown;
        var coverage = call.Has("--neurons") ? Coverage.EveryNeuron : Coverage.Outputs;
        var query = Query.Read(call);
        query.KeepsScores = true;
        (NeuronBounds Neurons, Box Outputs) bounds;
        using (var display = new ProgressDisplay(call.Terminal))
        {
            bounds = query.Analyse(display, problem => method.Compute(problem, coverage) is { } neurons
                ? (neurons, BoundMethod.Outputs(problem, neurons))
                : throw new InputException(
                    problem.Specification.File, null, "no input meets its conditions, so there is nothing to bound"));
        }

        var layers = coverage == Coverage.EveryNeuron ? Layers(bounds.Neurons) : null;
        if (call.WantsJson)
        {
            Json.Write(call.Terminal, Describe(bounds.Outputs, layers, method, query.Arithmetic));
        }
        else
        {
            var rows = (layers ?? []).SelectMany(each => Tables.Rows(each.Sums, index => $"{each.Layer.Name}[{index}]"));
            rows = rows.Concat(Tables.Rows(bounds.Outputs, index => $"Y_{index}"));
            Tables.Write(call.Terminal, [layers is null ? "output" : "neuron", "lower", "upper"], rows);
            var caveat = method.ReliesOnSolverTolerances ? ", within the solver's tolerances" : "";
            call.Terminal.Say($"{method.Name} bounds in {Words.Of(query.Arithmetic)} arithmetic{caveat}");
        }

        return ExitStatus.Success;
    }

    private static (Layer Layer, Box Sums)[] Layers(NeuronBounds bounds)
    {
        var topology = bounds.Topology;
        Box Sums(int layer) => new(topology.Of(bounds.Lower, layer).ToArray(), topology.Of(bounds.Upper, layer).ToArray());
        return [.. topology.Layers.Select((layer, index) => (layer, Sums(index)))];
    }

    private static JsonObject Describe(Box outputs, (Layer Layer, Box Sums)[]? layers, BoundMethod method, Arithmetic arithmetic)
    {
        var answer = new JsonObject
        {
            ["lower"] = JsonBounds.Lower(outputs.Lower),
            ["upper"] = JsonBounds.Upper(outputs.Upper),
            ["method"] = method.Name,
            ["arithmetic"] = Words.Of(arithmetic),
            ["relies_on_solver_tolerances"] = method.ReliesOnSolverTolerances,
        };
        if (layers is not null)
        {
            answer["layers"] = Json.Array(layers, each => new JsonObject
            {
                ["name"] = each.Layer.Name,
                ["activation"] = Words.Of(each.Layer.Activation),
                ["lower"] = JsonBounds.Lower(each.Sums.Lower),
                ["upper"] = JsonBounds.Upper(each.Sums.Upper),
            });
        }

        return answer;
    }
}
