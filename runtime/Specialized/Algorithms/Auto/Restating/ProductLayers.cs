namespace Specialized.Algorithms;

/// <summary>
/// Computes a property's products in further layers, so that its assertions are linear in the outputs of a larger
/// network.
/// </summary>
internal sealed class ProductLayers
{
    private const string Name = "the property's products";

    private readonly List<Layer> _layers;

    // By output variable: where its value is.
    private readonly (int Layer, int Neuron)[] _places;

    private ProductLayers(Graph graph, int productCount)
    {
        _layers = [.. graph.Layers];
        _places = [.. Enumerable.Range(0, graph.OutputCount + productCount).Select(output => (graph.Layers.Length - 1, output))];
    }

    public static Problem Restate(Problem problem)
    {
        var (products, outputCount) = (problem.Linear.Products, problem.Linear.OutputCount);
        if (products is [])
        {
            return problem;
        }

        // A product comes one layer after the latest product that it reads.
        var depths = new int[outputCount + products.Length];
        foreach (var (index, (first, second)) in products.Index())
        {
            var read = first.Summands.Concat(second.Summands).Select(summand => summand.Variable);
            depths[outputCount + index] = 1 + read.Max(variable => variable.IsOutput ? depths[variable.Index] : 0);
        }

        var layers = new ProductLayers(problem.Graph, products.Length);
        var groups = Enumerable.Range(outputCount, products.Length)
            .GroupBy(index => (depths[index], products[index - outputCount].IsSquare));
        foreach (var group in groups.OrderBy(group => group.Key))
        {
            layers.AddProducts([.. group], [.. group.Select(index => products[index - outputCount])]);
        }

        layers.Add([.. depths.Select((_, index) => new LinearTerm([new Summand(1, Variable.Output(index))], 0))], Activation.Identity);
        return problem.Restated(new Graph([.. layers._layers]), problem.Linear with { OutputCount = depths.Length, Products = [] });
    }

    private void AddProducts(int[] variables, ProductTerm[] products)
    {
        var firsts = products.Select(product => product.First);
        if (products[0].IsSquare)
        {
            Add([.. firsts], new Activation("Pow", 2));
        }
        else
        {
            Add([.. firsts, .. products.Select(product => product.Second)], Activation.Product);
        }

        foreach (var (neuron, variable) in variables.Index())
        {
            _places[variable] = (_layers.Count - 1, neuron);
        }
    }

    private (int Layer, int Neuron) PlaceOf(Summand summand) =>
        summand.Variable.IsOutput ? _places[summand.Variable.Index] : (0, summand.Variable.Index);

    private void Add(LinearTerm[] sums, Activation activation)
    {
        var terms = new List<Term>();
        foreach (var source in sums.SelectMany(sum => sum.Summands).Select(summand => PlaceOf(summand).Layer).Distinct())
        {
            var rows = new SparseMap.Builder(_layers[source].Size);
            foreach (var sum in sums)
            {
                var alike = sum.Summands.Where(summand => PlaceOf(summand).Layer == source).GroupBy(summand => PlaceOf(summand).Neuron);
                foreach (var group in alike.OrderBy(group => group.Key))
                {
                    rows.Add(group.Key, Weight(group.Aggregate(default(Rational), (total, summand) => total + summand.Coefficient)));
                }

                rows.EndRow();
            }

            terms.Add(new Term(source, rows.Build()));
        }

        _layers.Add(new Layer(Name, [.. terms], Array.ConvertAll(sums, sum => sum.Constant.ToDouble()), activation)
        {
            WeightError = 2 * RoundOff.Unit,
            BiasError = Array.ConvertAll(sums, sum => sum.Constant.RoundUp() - sum.Constant.RoundDown()),
        });
    }

    /// <summary>A weight that underflows would be off by more than a share of itself.</summary>
    private static double Weight(Rational coefficient) => coefficient.Sign == 0 || double.IsNormal(coefficient.ToDouble())
        ? coefficient.ToDouble()
        : throw new UndecidedException("a factor of a product has a coefficient beyond the range of double precision");
}
