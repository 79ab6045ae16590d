namespace Specialized.Problems;

/// <summary>What a property says of its inputs alone.</summary>
internal static class InputSets
{
    /// <summary>The property without its conditions on outputs. Products of inputs stay only if they are asked for.</summary>
    public static Specification Of(Specification specification, bool keepsProducts = false)
    {
        // By output variable: its place among the products that stay.
        var places = new Dictionary<int, int>();
        var products = new List<ProductTerm>();
        bool Stays(Summand summand) => !summand.Variable.IsOutput || places.ContainsKey(summand.Variable.Index);
        Variable Renamed(Variable variable) =>
            variable.IsOutput ? Variable.Output(specification.OutputCount + places[variable.Index]) : variable;
        foreach (var (index, product) in specification.Products.Index())
        {
            if (keepsProducts && product.First.Summands.Concat(product.Second.Summands).All(Stays))
            {
                places[specification.OutputCount + index] = products.Count;
                products.Add(product.Renamed(Renamed));
            }
        }

        var formula = specification.Unsafe.Replace(row => row.Summands.All(Stays) ? row : Formula.True);
        return specification with { Unsafe = products is [] ? formula : formula.Renamed(Renamed), Products = [.. products] };
    }
}
