namespace Specialized.Formats;

/// <summary>Refuses all of a model's unsupported operators in one message, before anything is lowered.</summary>
internal static class UnsupportedOperators
{
    private const int MostListed = 50;

    public static void Refuse(string file, List<OnnxNode> nodes)
    {
        var unsupported = nodes.FindAll(node => !OnnxOperators.Has(node.QualifiedOperator));
        if (unsupported.Count == 0)
        {
            return;
        }

        static string NameOf(OnnxNode node) => InputFile.Quote(node.QualifiedOperator);
        var kinds = unsupported.GroupBy(NameOf).ToList();
        if (kinds.Count == 1)
        {
            var count = unsupported.Count == 1 ? "" : $" ({Nodes(unsupported.Count)})";
            throw new InputException(file, unsupported[0].Place, $"the operator {kinds[0].Key} is not supported{count}");
        }

        var listed = string.Join(", ", kinds.Take(MostListed).Select(kind => $"{kind.Key} ({Nodes(kind.Count())})"));
        var more = kinds.Count > MostListed ? ", and more" : "";
        throw new InputException(file, unsupported[0].Place, $"{kinds.Count} operators are not supported: {listed}{more}");
    }

    private static string Nodes(int count) => count == 1 ? "1 node" : $"{count} nodes";
}
