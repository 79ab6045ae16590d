using System.Runtime.CompilerServices;

namespace Specialized.Search;

/// <summary>
/// Chooses the rectifier whose sum shares most with those of the neurons that are near their kinks, since splitting it settles the most.
/// On clauses this is the rule of Jeroslow and Wang (1990). One thread's work space.
/// </summary>
internal sealed class KinkRule(JoinedStar.Triangle[] triangles, int dimension)
{
    private const double OnGraph = 1e-6;

    // A neuron counts e times less for each so many of its greatest coefficient that it lies from its kink.
    private const double Falloff = 0.5;

    // Each neuron's two rows differ by a multiple of its sum.
    private readonly SparseForm[] _sums = Array.ConvertAll(triangles, each => new SparseForm([.. each.Inactive.Zip(each.Active, Less)]));
    private readonly SparseForm[] _heights = Array.ConvertAll(triangles, each => new SparseForm(each.Inactive));

    // By symbol.
    private readonly double[] _settled = new double[dimension];
    private readonly double[] _weights = new double[dimension];

    /// <summary>The literal of the side that the point is nearer to, or −1 if it is on every neuron's graph.</summary>
    /// <param name="point">The relaxation's solution.</param>
    /// <param name="holds">By literal.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Choose(ReadOnlySpan<double> point, bool[] holds)
    {
        Weigh(point, holds);
        var (best, bestScore) = (-1, -1.0);
        var isOnGraphs = true;
        for (var neuron = 0; neuron < triangles.Length; neuron++)
        {
            if (!holds[2 * neuron] && !holds[2 * neuron + 1])
            {
                var sum = _sums[neuron].At(point);
                isOnGraphs &= _heights[neuron].At(point) - Math.Max(sum, 0) < OnGraph * _sums[neuron].Total;
                var score = triangles[neuron].Evenness * _sums[neuron].MeanOf(_weights);
                (best, bestScore) = score > bestScore ? (2 * neuron + (sum > 0 ? 1 : 0), score) : (best, bestScore);
            }
        }

        return isOnGraphs ? -1 : best;
    }

    private static double Less(double first, double second) => first - second;

    /// <summary>Distances are measured with the symbols that splits read at the point, and all others in the middle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Weigh(ReadOnlySpan<double> point, bool[] holds)
    {
        Array.Clear(_settled);
        Array.Clear(_weights);
        for (var literal = 0; literal < holds.Length; literal++)
        {
            foreach (var symbol in holds[literal] ? _sums[literal / 2].Symbols : [])
            {
                _settled[symbol] = point[symbol];
            }
        }

        foreach (var sum in _sums)
        {
            var weight = Math.Exp(-Math.Abs(sum.At(_settled)) / (Falloff * sum.Greatest)) / sum.Greatest;
            for (var entry = 0; entry < sum.Symbols.Length; entry++)
            {
                _weights[sum.Symbols[entry]] += weight * Math.Abs(sum.Coefficients[entry]);
            }
        }
    }

    private sealed class SparseForm
    {
        private readonly double _constant;

        public SparseForm(double[] form)
        {
            _constant = form[0];
            Symbols = [.. Enumerable.Range(0, form.Length - 1).Where(symbol => form[symbol + 1] != 0)];
            Coefficients = Array.ConvertAll(Symbols, symbol => form[symbol + 1]);
            Total = Coefficients.Sum(Math.Abs) + RoundOff.Floor;
            Greatest = Coefficients.Select(Math.Abs).Append(RoundOff.Floor).Max();
        }

        public int[] Symbols { get; }

        public double[] Coefficients { get; }

        /// <summary>The sum of the coefficients' magnitudes.</summary>
        public double Total { get; }

        public double Greatest { get; }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double At(ReadOnlySpan<double> point)
        {
            var value = _constant;
            for (var entry = 0; entry < Symbols.Length; entry++)
            {
                value += Coefficients[entry] * point[Symbols[entry]];
            }

            return value;
        }

        /// <summary>Weighted by the coefficients' magnitudes.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double MeanOf(double[] bySymbol)
        {
            var sum = 0.0;
            for (var entry = 0; entry < Symbols.Length; entry++)
            {
                sum += Math.Abs(Coefficients[entry]) * bySymbol[Symbols[entry]];
            }

            return sum / Total;
        }
    }
}
