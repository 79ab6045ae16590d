namespace Specialized.Formats;

/// <summary>Compares the element types of a query, of a model and of an analysis. A .nnet file has none, and suits any.</summary>
internal static class ElementTypeCheck
{
    public const string Real = "real";
    public const string Float32 = "float32";

    /// <summary>Refuses a bound query whose own types cannot decide the arithmetic.</summary>
    public static void RequireUsable(Specification specification, Graph graph, string networkName)
    {
        const string Advice = "choose the arithmetic (--arithmetic real or float32) to analyse it regardless";
        if (specification.Declaration is not { } declaration)
        {
            return;
        }

        var declared = declaration.Tensors;
        TensorInfo[] actual = [.. graph.Inputs, .. graph.Outputs];
        for (var index = 0; index < Math.Min(declared.Length, actual.Length); index++)
        {
            var (mine, theirs) = (declared[index], actual[index]);
            if (mine.ElementType != Real && theirs.ElementType != Real && mine.ElementType != theirs.ElementType)
            {
                throw new InputException(specification.File, null, $"{InputFile.Quote(mine.Name)} is declared as {mine.ElementType}, "
                    + $"but {InputFile.Quote(theirs.Name)} of {networkName} is {theirs.ElementType}; {Advice}");
            }
        }

        if (Array.Find(declared, IsOfOtherType) is { } other)
        {
            throw new InputException(specification.File, null, $"{InputFile.Quote(other.Name)} is declared as {other.ElementType}, "
                + $"and analysis is sound only for real and float32; {Advice}");
        }

        if (declaration.IsFloat32 && Array.Find(declaration.Runs, run => !run.IsFloat32) is { } ideal)
        {
            throw new InputException(specification.File, null, $"{InputFile.Quote(ideal.Name)} is declared as real and another network "
                + $"as float32, but one arithmetic covers them all; {Advice}");
        }
    }

    /// <summary>What to say of a float32 analysis of this model, or null if that is its own arithmetic.</summary>
    public static string? Float32Caveat(Graph graph, string networkName)
    {
        // Integers, such as a label, do not make the arithmetic another.
        var others = graph.Inputs.Concat(graph.Outputs).Where(tensor => IsOfOtherType(tensor) && tensor.ElementType.Contains("float"));
        var types = string.Join(" and ", others.Select(tensor => tensor.ElementType).Distinct());
        return types.Length == 0
            ? null
            : $"{networkName} is a {types} model, but it is analysed as float32 code; run in {types}, it may give other outputs";
    }

    private static bool IsOfOtherType(TensorInfo tensor) => tensor.ElementType is not (Real or Float32);
}
