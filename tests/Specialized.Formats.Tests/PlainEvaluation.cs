namespace Specialized.Formats.Tests;

/// <summary>Evaluates a graph by the definition of its layers, without the product's kernels.</summary>
internal static class PlainEvaluation
{
    public static double[] Evaluate(this Graph graph, params double[] input)
    {
        var values = new List<double[]> { input };
        foreach (var layer in graph.Layers.Skip(1))
        {
            var sums = (double[])layer.Bias.Clone();
            foreach (var (source, map) in layer.Terms)
            {
                ForEachWeight(map, (row, column, weight) => sums[row] += weight * values[source][column]);
            }

            values.Add(layer.Activation == Activation.Product
                ? [.. sums.Zip(sums.Skip(layer.Size), (a, b) => a * b)]
                : Array.ConvertAll(sums, sum => Apply(layer.Activation, sum)));
        }

        return values[^1];
    }

    /// <summary>
    /// For a piecewise-linear graph, the exact outputs and how far its stated errors let the file's own outputs lie
    /// from them.
    /// </summary>
    public static (Rational Value, Rational Error)[] Enclose(this Graph graph, params double[] input)
    {
        static Rational Abs(Rational value) => value.Sign < 0 ? -value : value;
        var values = new List<(Rational Value, Rational Error)[]> { Array.ConvertAll(input, value => (Rational.From(value), (Rational)0)) };
        foreach (var layer in graph.Layers.Skip(1))
        {
            var sums = layer.Bias
                .Select((bias, row) => (Value: Rational.From(bias), Error: Rational.From(layer.BiasError?[row] ?? 0)))
                .ToArray();
            foreach (var (source, map) in layer.Terms)
            {
                ForEachWeight(map, (row, column, stored) =>
                {
                    var weight = Rational.From(stored);
                    var (value, error) = values[source][column];
                    sums[row].Value += weight * value;
                    sums[row].Error += Abs(weight) * (error + Rational.From(layer.WeightError) * (Abs(value) + error));
                });
            }

            var leak = Rational.From(layer.Activation.Leak);
            values.Add(Array.ConvertAll(sums, sum => (sum.Value.Sign >= 0 ? sum.Value : leak * sum.Value, sum.Error)));
        }

        return values[^1];
    }

    /// <summary>Asserts what the graph types promise to their consumers.</summary>
    public static void AssertWellFormed(this Graph graph)
    {
        Assert.True(graph.Layers.Length > 1);
        Assert.Equal(graph.InputCount, graph.Inputs.Sum(tensor => tensor.Size));
        Assert.Equal(graph.OutputCount, graph.Outputs.Sum(tensor => tensor.Size));
        for (var index = 1; index < graph.Layers.Length; index++)
        {
            var layer = graph.Layers[index];
            Assert.NotEmpty(layer.Terms);
            Assert.Distinct(layer.Terms.Select(term => term.Source));
            Assert.True(layer.Bias.Concat(layer.BiasError ?? []).All(double.IsFinite) && layer.WeightError is >= 0 and < 1e-6);
            Assert.True(index == graph.Layers.Length - 1 || graph.Layers.Any(later => later.Terms.Any(term => term.Source == index)));
            foreach (var (source, map) in layer.Terms)
            {
                Assert.InRange(source, 0, index - 1);
                Assert.Equal((layer.SumCount, graph.Layers[source].Size), (map.Rows, map.Columns));
                Assert.True(map.NonZeros.Weights.All(weight => double.IsFinite(weight) && weight != 0));
                Assert.True(map.NonZeros.ColumnIndices.All(column => column >= 0 && column < map.Columns));
            }
        }
    }

    private static double Apply(Activation activation, double z) => activation.Kind switch
    {
        _ when activation.IsPiecewiseLinear => z >= 0 ? z : activation.Leak * z,
        "Sigmoid" => 1 / (1 + Math.Exp(-z)),
        "Tanh" => Math.Tanh(z),
        "Exp" => Math.Exp(z),
        "Log" => Math.Log(z),
        "Sqrt" => Math.Sqrt(z),
        "Reciprocal" => 1 / z,
        "Pow" => Math.Pow(z, activation.Parameter),
        "Sin" => Math.Sin(z),
        "Cos" => Math.Cos(z),
        "Tan" => Math.Tan(z),
        "Atan" => Math.Atan(z),
        "Erf" => Erf(z),
        "Gelu" => z * (1 + Erf(z / Math.Sqrt(2))) / 2,
        "GeluTanh" => z * (1 + Math.Tanh(Math.Sqrt(2 / Math.PI) * (z + 0.044715 * z * z * z))) / 2,
        "Silu" => z / (1 + Math.Exp(-z)),
        "Softplus" => Softplus(z),
        "Softsign" => z / (1 + Math.Abs(z)),
        "Elu" => z > 0 ? z : activation.Parameter * (Math.Exp(z) - 1),
        "Mish" => z * Math.Tanh(Softplus(z)),
        "HardSwish" => z * Math.Clamp(z / 6 + 0.5, 0, 1),
        "Sign" => Math.Sign(z),
        "Floor" => Math.Floor(z),
        "Round" => Math.Round(z / activation.Parameter),
        "Step" => z > 0 ? 1 : 0,
        _ => throw new NotSupportedException(activation.Kind),
    };

    private static double Softplus(double z) => Math.Max(z, 0) + Math.Log(1 + Math.Exp(-Math.Abs(z)));

    // erf z = 2/√π · exp(−z²) · Σ 2ⁿ z²ⁿ⁺¹ / (2n + 1)!!
    private static double Erf(double z)
    {
        z = Math.Clamp(z, -6, 6);
        var sum = 0.0;
        var term = z;
        for (var n = 1; n < 200; n++)
        {
            sum += term;
            term *= 2 * z * z / (2 * n + 1);
        }

        return 2 / Math.Sqrt(Math.PI) * Math.Exp(-z * z) * sum;
    }

    private static void ForEachWeight(LinearMap map, Action<int, int, double> visit)
    {
        var weights = map.NonZeros;
        for (var row = 0; row < weights.Rows; row++)
        {
            for (var entry = weights.RowStarts[row]; entry < weights.RowStarts[row + 1]; entry++)
            {
                visit(row, weights.ColumnIndices[entry], weights.Weights[entry]);
            }
        }
    }
}
