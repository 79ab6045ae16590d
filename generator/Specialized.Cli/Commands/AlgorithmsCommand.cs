using System.Text.Json.Nodes;

namespace Specialized.Cli;

internal sealed class AlgorithmsCommand : ToolCommand
{
    public AlgorithmsCommand()
        : base("algorithms", "List the algorithms, with what each takes and gives.") => AddJson();

    public override int Run(Invocation call)
    {
        var entries = call.Catalog.Algorithms.Select(entry => (entry.Defaults.Traits, Flags: entry.Flags.ConvertAll(flag => flag.Name)));
        if (call.WantsJson)
        {
            Json.Write(call.Terminal, Json.Array(entries, entry => new JsonObject
            {
                ["name"] = entry.Traits.Name,
                ["approach"] = entry.Traits.Approach,
                ["complete"] = entry.Traits.IsComplete,
                ["sigmoid_and_tanh"] = entry.Traits.TakesCurves,
                ["float32"] = entry.Traits.ProvesFloat32,
                ["yields"] = entry.Traits.Yields,
                ["options"] = Json.Array(entry.Flags, flag => flag),
            }));
            return ExitStatus.Success;
        }

        string[] headings = ["name", "approach", "complete", "activations", "arithmetic", "yields", "options"];
        Tables.Write(call.Terminal, headings, entries.Select(entry => new[]
        {
            entry.Traits.Name,
            entry.Traits.Approach,
            entry.Traits.IsComplete ? "yes" : "no",
            entry.Traits.TakesCurves ? "all" : "piecewise linear",
            entry.Traits.ProvesFloat32 ? "real, float32" : "real",
            entry.Traits.Yields,
            string.Join(' ', entry.Flags),
        }));
        return ExitStatus.Success;
    }
}
