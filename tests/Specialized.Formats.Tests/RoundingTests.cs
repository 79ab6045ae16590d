using System.Numerics;
using CsCheck;
using static Specialized.Formats.Tests.Samples;

namespace Specialized.Formats.Tests;

/// <summary>The errors that layers state must cover the exact function of the file's numbers.</summary>
public class RoundingTests
{
    private const string Seed = "0000000000aa";

    private static readonly Gen<double> Numbers = Gen.OneOf(
        Gen.Long.Select(BitConverter.Int64BitsToDouble).Where(double.IsFinite),
        Gen.Int[-40, 40].Select(value => value / 8.0),
        Gen.Double[-10, 10].Select(value => (double)(float)value),
        Gen.Double[-10, 10]);

    [Fact]
    public void Arithmetic_encloses_the_exact_result() => Gen.Select(Numbers, Numbers, Numbers).Sample((a, b, c) =>
    {
        var (x, y, z) = (Rational.From(a), Rational.From(b), Rational.From(c));
        var (sum, product) = (new Rounded(a) + b, new Rounded(a) * b);
        AssertEncloses(sum * c, (x + y) * z);
        AssertEncloses(product - c, x * y - z);
        AssertEncloses(sum * product, (x + y) * x * y);
        if (Math.Abs(product.Value) > 2 * product.Error)
        {
            AssertEncloses(c / product, z / (x * y));
        }
    }, seed: Seed, iter: 2000, threads: 1);

    [Fact]
    public void Square_roots_enclose_the_exact_result() => Numbers.Where(value => Math.Abs(value) < 1e300).Sample(value =>
    {
        var root = (new Rounded(Math.Abs(value)) + 1e-5).SquareRoot();
        var (low, high) = (Rational.From(root.Value) - Rational.From(root.Error), Rational.From(root.Value) + Rational.From(root.Error));
        var exact = Rational.From(Math.Abs(value)) + Rational.From(1e-5);
        return low * low <= exact && exact <= high * high;
    }, seed: Seed, iter: 2000, threads: 1);

    [Fact]
    public void A_product_is_called_exact_just_when_it_is() =>
        Gen.Select(Numbers, Numbers).Where((a, b) => double.IsFinite(a * b)).Sample((a, b) =>
        {
            var isExact = Rational.From(a) * Rational.From(b) == Rational.From(a * b);
            return Rounded.IsExactProduct(a, b) ? isExact : !isExact || !new[] { a, b, a * b }.All(Rounded.IsModerate);
        }, seed: Seed, iter: 5000, threads: 1);

    [Fact]
    public void Folded_chains_enclose_the_exact_function() => Assert.All(Enumerable.Range(0, 400), seed =>
    {
        const int Width = 3;
        var random = new Random(seed);
        double[] Draw(int count) =>
            [.. Enumerable.Range(0, count)
                .Select(_ => (seed % 2 == 0 ? random.NextDouble() + 0.1 : random.Next(1, 9) / 4.0) * (random.Next(2) * 2 - 1))];
        var input = Draw(Width);
        var exact = Array.ConvertAll(input, Rational.From);
        var onnx = new OnnxBuilder(type: ElementType.Float64);
        var x = onnx.Input("x", 1, 1, Width);
        var (earlier, earlierExact) = (x, exact);
        for (var step = 0; step < 8; step++)
        {
            var numbers = Draw(Width * Width);
            var c = Array.ConvertAll(numbers, Rational.From);
            string Vector(int row) => onnx.Doubles([Width], numbers[(row * Width)..][..Width]);
            Rational[] Each(Func<int, Rational> element) => [.. Enumerable.Range(0, Width).Select(element)];
            (earlier, earlierExact) = step == 3 ? (x, exact) : (earlier, earlierExact);
            (x, exact) = random.Next(8) switch
            {
                0 => (onnx.Node("Sub", x, Vector(0)), Each(i => exact[i] - c[i])),
                1 => (onnx.Node("Mul", x, Vector(0)), Each(i => exact[i] * c[i])),
                2 => (onnx.Node("Div", x, Vector(0)), Each(i => exact[i] / c[i])),
                3 => (onnx.Node("Mul", x, onnx.Node("Div", Vector(0), Vector(1))), Each(i => exact[i] * c[i] / c[Width + i])),
                4 => (onnx.Node("MatMul", x, onnx.Doubles([Width, Width], numbers)),
                    Each(i => exact[0] * c[i] + exact[1] * c[3 + i] + exact[2] * c[6 + i])),
                5 => (onnx.Node("Sub", x, onnx.Node("GlobalAveragePool", x)), Each(i => exact[i] - (exact[0] + exact[1] + exact[2]) / 3)),
                6 => (onnx.Node("Add", x, earlier), Each(i => exact[i] + earlierExact[i])),
                _ => (onnx.Node("Relu", x), Each(i => exact[i].Sign > 0 ? exact[i] : 0)),
            };
        }

        AssertEncloses(ReadNetwork(onnx.Build(x)), input, exact);
    });

    [Fact]
    public void A_scaled_convolution_encloses_the_exact_function()
    {
        var graph = Lower([1, 1, 3], (onnx, x) =>
        {
            var sums = onnx.Node("Conv", onnx.Node("Div", x, onnx.Floats([], 3)), onnx.Floats([1, 1, 2], 5, 11));
            return onnx.Node("Div", sums, onnx.Floats([], 7));
        });
        Assert.IsType<ConvolutionMap>(Assert.Single(graph.Layers[1].Terms).Map);
        AssertEncloses(graph, [1, 2, 4], [new Rational(27, 21), new Rational(54, 21)]);
    }

    [Fact]
    public void Decimal_weights_enclose_the_exact_function() =>
        AssertEncloses(ReadNetwork(Bytes("1\n2,1\n0\n0\n0\n0\n0\n0.5,0.1\n0.7")), [3, 1], [new Rational(23, 10)]);

    [Fact]
    public void Exact_folds_state_no_error()
    {
        var graph = Lower([1, 1, 4], (onnx, x) =>
        {
            var normalised = onnx.Node("Div", onnx.Node("Sub", x, onnx.Floats([], 0.5f)), onnx.Floats([], 4));
            var scaled = onnx.Node("Mul", normalised, onnx.Floats([], 0.3f));
            return onnx.Node("Clip", onnx.Node("GlobalAveragePool", scaled), onnx.Floats([], -1), onnx.Floats([], 6));
        });
        Assert.All(graph.Layers, layer => Assert.True(layer.IsExact));
        Assert.All(ReadNetwork(Bytes(NNet)).Layers, layer => Assert.True(layer.IsExact));
    }

    [Theory]
    [InlineData(1e-200)]
    [InlineData(1e200)]
    public void Scales_whose_product_is_out_of_range_stay_apart(double scale)
    {
        var model = Model(
            [1],
            (onnx, x) => onnx.Node("Mul", onnx.Node("Mul", x, onnx.Doubles([], scale)), onnx.Doubles([], scale)),
            type: ElementType.Float64);
        Assert.Equal((Rational.From(scale) * Rational.From(scale), (Rational)0), ReadNetwork(model).Enclose(1)[0]);
    }

    private static void AssertEncloses(Graph graph, double[] input, Rational[] exact) => Assert.All(graph.Enclose(input).Zip(exact), pair =>
    {
        var ((value, error), truth) = pair;
        Assert.True(value - error <= truth && truth <= value + error);
        Assert.True(error < new Rational(1, BigInteger.Pow(10, 8)));
    });

    private static void AssertEncloses(Rounded rounded, Rational exact)
    {
        // The readers refuse a result that overflowed.
        if (double.IsFinite(rounded.Value) && double.IsFinite(rounded.Error))
        {
            var (value, error) = (Rational.From(rounded.Value), Rational.From(rounded.Error));
            Assert.True(value - error <= exact && exact <= value + error);
        }
    }
}
