namespace Specialized.Formats;

/// <summary>Gives each network of a query with several its graph.</summary>
internal static class RunBinder
{
    /// <summary>For each declared network, the one that it runs.</summary>
    /// <param name="specification">The query.</param>
    /// <param name="given">One for each declared network that is not equal to another, in order; or one for each of them all.</param>
    /// <param name="describe">Its name and its graph.</param>
    /// <exception cref="InputException">They do not fit the declarations.</exception>
    public static T[] Bind<T>(Specification specification, T[] given, Func<T, (string Name, Graph Graph)> describe)
    {
        var (runs, distinct) = (specification.Declaration!.Runs, specification.Declaration.Distinct);
        var owners = given.Length == runs.Length ? runs : distinct;
        if (given.Length != owners.Length)
        {
            var names = string.Join(", ", distinct.Select(run => InputFile.Quote(run.Name)));
            throw new InputException(specification.File, null, $"it needs a network for each of {names}, but has {given.Length}");
        }

        T Named(string name) => Array.FindIndex(owners, run => run.Name == name) is >= 0 and var index
            ? given[index]
            : Named(Array.Find(runs, run => run.Name == name)!.EqualTo!);
        foreach (var run in runs)
        {
            var (name, graph) = describe(Named(run.Name));
            var inputCount = run.Inputs.Sum(tensor => tensor.Size);
            var own = new Specification(specification.File, inputCount, run.Tensors.Sum(tensor => tensor.Size) - inputCount, Formula.True);
            SpecificationBinder.Bind(own with { Declaration = run }, graph, name);
            if (run.EqualTo is { } equal && (object)describe(Named(equal)).Graph != graph)
            {
                throw new InputException(
                    specification.File, null, $"{InputFile.Quote(run.Name)} is equal to {InputFile.Quote(equal)}, but is given {name}");
            }
        }

        return Array.ConvertAll(runs, run => Named(run.Name));
    }
}
