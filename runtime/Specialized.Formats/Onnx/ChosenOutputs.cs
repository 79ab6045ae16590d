using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

internal static class ChosenOutputs
{
    private const int MostListed = 10;

    /// <summary>The tensors that are Y: those chosen or else the model's numeric outputs, and then any hidden nodes.</summary>
    public static string[] Of(OnnxModel model, NetworkReadOptions options)
    {
        string[] outputs = options.Outputs.Length > 0
            ? Checked(model, options.Outputs)
            : [.. model.Outputs.Where(output => output.Type != ElementType.String).Select(output => output.Name)];
        Require(outputs.Length > 0, $"the network has no {(model.Outputs.Count > 0 ? "numeric " : "")}outputs");
        return [.. outputs, .. options.Hidden.Select(node => node.OnnxName)];
    }

    private static string[] Checked(OnnxModel model, string[] chosen)
    {
        HashSet<string> known =
        [
            .. model.Inputs.Select(input => input.Name),
            .. model.Initializers.Select(tensor => tensor.Name),
            .. model.Nodes.SelectMany(node => node.Outputs).Where(name => name.Length > 0),
        ];
        var listed = string.Join(", ", model.Outputs.Take(MostListed).Select(output => InputFile.Quote(output.Name)))
            + (model.Outputs.Count > MostListed ? ", and more" : "");
        var seen = new HashSet<string>();
        foreach (var name in chosen)
        {
            Require(known.Contains(name), $"the network has no tensor named {InputFile.Quote(name)}; its outputs are {listed}");
            Require(seen.Add(name), $"the output {InputFile.Quote(name)} is chosen twice");
        }

        return chosen;
    }
}
