namespace Specialized.Formats;

/// <summary>Checks that a property is about the network that it is given with.</summary>
internal static class SpecificationBinder
{
    /// <summary>The property, once its inputs and outputs are seen to be the graph's.</summary>
    public static Specification Bind(Specification specification, Graph graph, string networkName)
    {
        var file = specification.File;
        if (specification.Declaration is { } declared && graph.Inputs.Length > 0)
        {
            Match(file, networkName, "input", declared.Inputs, graph.Inputs);
            Match(
                file,
                networkName,
                "output",
                [.. declared.Outputs, .. declared.Hidden.Select(node => node.Tensor)],
                graph.Outputs);
        }

        CheckCount(file, networkName, "input", specification.InputCount, graph.InputCount);
        CheckCount(file, networkName, "output", specification.OutputCount, graph.OutputCount);
        return specification;
    }

    private static void CheckCount(string file, string network, string what, int declared, int actual)
    {
        if (declared != actual)
        {
            throw new InputException(
                file,
                null,
                $"the property declares {declared} {what}{(declared == 1 ? "" : "s")}, but {network} has {actual}");
        }
    }

    // Tensors are matched by position, as the standard says. Axes of extent 1 do not change the numbering, so they may
    // differ.
    private static void Match(string file, string network, string what, TensorInfo[] declared, TensorInfo[] actual)
    {
        CheckCount(file, network, $"{what} tensor", declared.Length, actual.Length);
        var (names, actualNames) =
            (declared.Select(tensor => tensor.Name).ToList(), actual.Select(tensor => tensor.Name).ToList());
        if (!names.SequenceEqual(actualNames) && !names.Except(actualNames).Any())
        {
            var order = string.Join(", ", actualNames.Select(InputFile.Quote));
            throw new InputException(
                file,
                null,
                $"{what}s are matched by position, so declare them in the order that {network} has: {order}");
        }

        for (var index = 0; index < declared.Length; index++)
        {
            var (mine, theirs) = (declared[index], actual[index]);
            if (!mine.Shape.Where(extent => extent != 1).SequenceEqual(theirs.Shape.Where(extent => extent != 1)))
            {
                throw new InputException(file, null, $"{InputFile.Quote(mine.Name)} is declared with the shape {Shapes.Text(mine.Shape)}, "
                    + $"but the {what} {InputFile.Quote(theirs.Name)} of {network} has the shape {Shapes.Text(theirs.Shape)}");
            }
        }
    }
}
