namespace Specialized.Formats;

internal static class UnreadOutputs
{
    /// <summary>The tensors of which the property reads no element, in either arithmetic; none if it does not fit them.</summary>
    public static TensorInfo[] Of(Specification specification, TensorInfo[] outputs)
    {
        var isPlain = specification is { Products.Length: 0, Declaration: not { Runs.Length: > 0 } };
        if (!isPlain || outputs.Length < 2 || outputs.Sum(tensor => (long)tensor.Size) != specification.OutputCount)
        {
            return [];
        }

        var isRead = new bool[specification.OutputCount];
        foreach (var variable in Variables(specification.Unsafe).Concat(Variables(specification.InFloat32?.Value.Unsafe)))
        {
            if (variable.IsOutput)
            {
                isRead[variable.Index] = true;
            }
        }

        // A tensor that is both an output and a hidden node is read if either is.
        var read = new HashSet<string>();
        var start = 0;
        foreach (var tensor in outputs)
        {
            if (Array.IndexOf(isRead, true, start, tensor.Size) >= 0)
            {
                read.Add(tensor.Name);
            }

            start += tensor.Size;
        }

        return Array.FindAll(outputs, tensor => !read.Contains(tensor.Name));
    }

    /// <summary>
    /// The outputs of a network that cannot be lowered whole. Their shapes come from the query, or else from the file, where one
    /// may be missing. None if that does not settle them.
    /// </summary>
    public static TensorInfo[] Stated(Specification specification, OnnxValue[] outputs)
    {
        if (specification.Declaration is { } declaration)
        {
            TensorInfo[] declared = [.. declaration.Outputs, .. declaration.Hidden.Select(node => node.Tensor)];
            return declared.Length == outputs.Length
                ? [.. declared.Zip(outputs, (tensor, output) => tensor with { Name = output.Name })]
                : [];
        }

        var shapes = Array.ConvertAll(outputs, output => output.Extents?.ConvertAll(extent => Math.Max(extent, 1)).ToArray());
        var rest = specification.OutputCount - shapes.Sum(shape => shape?.Aggregate(1.0, (size, extent) => size * extent) ?? 0);
        var missing = shapes.Count(shape => shape is null);
        return missing > 1 || rest < missing
            ? []
            : [.. outputs.Zip(shapes, (output, shape) => new TensorInfo(output.Name, shape ?? [(int)rest]))];
    }

    private static IEnumerable<Variable> Variables(Formula? formula) => formula switch
    {
        null => [],
        Junction junction => junction.Parts.SelectMany(Variables),
        Float32Comparison comparison => comparison.Lesser.Steps.Concat(comparison.Greater.Steps)
            .Where(step => step.Operation == Float32Operation.Variable)
            .Select(step => step.Variable),
        _ => formula.Inequalities().SelectMany(inequality => inequality.Summands).Select(summand => summand.Variable),
    };
}
