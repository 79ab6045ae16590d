using System.Runtime.CompilerServices;

namespace Specialized.Numerics;

/// <summary>
/// Minimises one form after another over a polyhedron, each from the last one's basis. One thread's work space.
/// </summary>
/// <remarks>
/// No result trusts the tableau. It only suggests multipliers y ≥ 0 for the rows; the bound is then the least value on the box of
/// form + Σ y·row, worked out from the original numbers rounding included, and that is valid for any y.
/// Every variable and every row has two finite bounds, so any basis is dual feasible once each non-basic variable is at the right one.
/// </remarks>
internal sealed class DualSimplex(CancellationToken cancellation)
{
    public const int MostEntries = 1 << 24;

    private const int PivotsBetweenRestarts = 200;

    // Variables are numbered first, then each row's scaled sum. Each basic one is the tableau's line times the non-basic ones.
    private double[] _tableau = [], _lower = [], _upper = [], _scales = [], _multipliers = [];
    private double[] _costs = [], _values = [], _ratios = [], _point = [], _combined = [];
    private int[] _basic = [], _nonBasic = [], _candidates = [];
    private int _width, _height, _pivots;
    private bool _isPointKnown;

    /// <summary>How far a row may be broken, as a share of its magnitude.</summary>
    public double Feasibility { get; init; } = 1e-12;

    public double LeastPivot { get; init; } = 1e-10;

    public Polyhedron Domain { get; private set; } = Polyhedron.Cube(0, []);

    /// <summary>Where the last minimum lies, up to the solver's tolerances.</summary>
    public ReadOnlySpan<double> Point => _point.AsSpan(0, _width);

    /// <summary>The last y, by row.</summary>
    public ReadOnlySpan<double> Multipliers => _multipliers.AsSpan(0, _height);

    /// <exception cref="UndecidedException">The tableau would be too large.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(Polyhedron domain)
    {
        Domain = domain;
        (_width, _height) = (domain.Dimension, domain.Rows.Length);
        Reserve();
        var (lower, upper) = (domain.Box.Lower, domain.Box.Upper);
        lower.CopyTo(_lower, 0);
        upper.CopyTo(_upper, 0);
        lower.CopyTo(_point, 0);
        for (var index = 0; index < _height; index++)
        {
            SetLimits(index);
        }

        Restart();
    }

    /// <summary>Changes one row, in the domain's own array too, and keeps the rest of the basis.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Replace(int index, double[] row)
    {
        Domain.Rows[index] = row;
        SetLimits(index);
        if (_nonBasic.AsSpan(0, _width).IndexOf(_width + index) is >= 0 and var column)
        {
            var steepest = 0;
            for (var line = 1; line < _height; line++)
            {
                steepest = Steepness(line, column) > Steepness(steepest, column) ? line : steepest;
            }

            Pivot(steepest, column, bound: 0);
        }

        Express(row, _scales[index], _tableau.AsSpan(_basic.AsSpan(0, _height).IndexOf(_width + index) * _width, _width));
    }

    /// <summary>
    /// True if the polyhedron is proven empty, by the rows with positive <see cref="Multipliers"/>. Otherwise the form steers
    /// <see cref="Point"/>.
    /// </summary>
    public bool IsEmpty(ReadOnlySpan<double> form) => !TryOptimise(form, 1);

    /// <summary>A proven upper bound on the form; −∞ if the polyhedron is proven empty.</summary>
    public double Maximum(ReadOnlySpan<double> form) => -Minimum(form, -1);

    /// <summary>A proven lower bound on sign·form; +∞ if the polyhedron is proven empty.</summary>
    public double Minimum(ReadOnlySpan<double> form, double sign = 1) =>
        TryOptimise(form, sign) ? Certify(form, sign, _costs.AsSpan(0, _width), 1, -1) : double.PositiveInfinity;

    /// <summary>Sets <see cref="Point"/> and <see cref="Multipliers"/> for the least of a form, and proves nothing.</summary>
    public void Steer(ReadOnlySpan<double> form)
    {
        TryOptimise(form, 1);
        SetMultipliers(_costs.AsSpan(0, _width), 1, -1);
    }

    /// <summary>False if the polyhedron is proven empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryOptimise(ReadOnlySpan<double> form, double sign)
    {
        if (_pivots > PivotsBetweenRestarts + _width)
        {
            Restart();
        }

        Price(form, sign);
        _isPointKnown = false;
        for (var left = 50 + 4 * (_width + _height); MostViolated() is ( >= 0 and var line, var excess) && left > 0; left--)
        {
            cancellation.ThrowIfCancellationRequested();
            if (Entering(line, excess) is not (>= 0 and var column))
            {
                // No variable can mend this line, so its rows should add up to something positive.
                return !(Certify([0], 0, _tableau.AsSpan(line * _width, _width), Math.Sign(excess), excess > 0 ? _basic[line] : -1) > 0);
            }

            Pivot(line, column, excess > 0 ? _upper[_basic[line]] : _lower[_basic[line]]);
        }

        return true;
    }

    private double Steepness(int line, int column) => Math.Abs(_tableau[line * _width + column]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SetLimits(int index)
    {
        var row = Domain.Rows[index];
        var scale = _scales[index] = 1 / (Forms.Magnitude(row, Domain.Box) + RoundOff.Floor);

        // The lower bound is one that no point of the box reaches.
        _upper[_width + index] = -row[0] * scale;
        _lower[_width + index] = -row[0] * scale - 1.001;
    }

    private void Reserve()
    {
        if ((long)_width * _height > MostEntries)
        {
            throw new UndecidedException(
                $"a linear program has {_height} rows of {_width} variables, past the limit of {MostEntries} entries");
        }

        if (_tableau.Length < _width * _height)
        {
            _tableau = new double[Math.Min(2 * _width * _height, MostEntries)];
        }

        if (_lower.Length <= _width + _height)
        {
            var size = 2 * (_width + _height) + 1;
            double[] Fresh() => new double[size];
            (_lower, _upper, _scales, _multipliers, _costs) = (Fresh(), Fresh(), Fresh(), Fresh(), Fresh());
            (_values, _ratios, _point, _combined) = (Fresh(), Fresh(), Fresh(), Fresh());
            (_basic, _nonBasic, _candidates) = (new int[size], new int[size], new int[size]);
        }
    }

    /// <summary>Returns to the basis of all rows, which also sheds the error that pivots gather.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Restart()
    {
        _pivots = 0;
        _tableau.AsSpan(0, _width * _height).Clear();
        for (var line = 0; line < _height; line++)
        {
            _basic[line] = _width + line;
            ShortVectors.AddScaled(_tableau.AsSpan(line * _width, _width), Domain.Rows[line].AsSpan(1), _scales[line]);
        }

        for (var column = 0; column < _width; column++)
        {
            _nonBasic[column] = column;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Price(ReadOnlySpan<double> form, double sign)
    {
        var costs = _costs.AsSpan(0, _width);
        Express(form, sign, costs);
        for (var column = 0; column < costs.Length; column++)
        {
            _values[column] = costs[column] > 0 ? _lower[_nonBasic[column]] : _upper[_nonBasic[column]];
        }
    }

    /// <summary>Writes factor·form in terms of the non-basic variables.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Express(ReadOnlySpan<double> form, double factor, Span<double> entries)
    {
        for (var column = 0; column < entries.Length; column++)
        {
            entries[column] = _nonBasic[column] < form.Length - 1 ? factor * form[_nonBasic[column] + 1] : 0;
        }

        for (var line = 0; line < _height; line++)
        {
            if (_basic[line] < form.Length - 1 && form[_basic[line] + 1] is not 0 and var coefficient)
            {
                ShortVectors.AddScaled(entries, _tableau.AsSpan(line * _width, _width), factor * coefficient);
            }
        }
    }

    /// <summary>Moves the non-basic variables to their values, and the basic ones with them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void UpdatePoint()
    {
        var values = _values.AsSpan(0, _width);
        var moved = 0;
        for (var column = 0; column < values.Length; column++)
        {
            _candidates[moved] = column;
            _ratios[moved] = values[column] - _point[_nonBasic[column]];
            moved += _ratios[moved] == 0 ? 0 : 1;
            _point[_nonBasic[column]] = values[column];
        }

        // A column costs about as much to walk as a few dozen do along the lines.
        var isAfresh = !_isPointKnown || 32 * moved >= _width;
        _isPointKnown = true;
        for (var line = 0; line < _height; line++)
        {
            var entries = _tableau.AsSpan(line * _width, _width);
            var value = isAfresh ? ShortVectors.Dot(entries, values) : _point[_basic[line]];
            for (var index = 0; index < moved && !isAfresh; index++)
            {
                value += entries[_candidates[index]] * _ratios[index];
            }

            _point[_basic[line]] = value;
        }
    }

    /// <summary>Updates the point, and finds the basic variable furthest above its bounds (positive) or below them (negative).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Line, double Excess) MostViolated()
    {
        UpdatePoint();
        var (worst, worstExcess) = (-1, Feasibility);
        for (var line = 0; line < _height; line++)
        {
            var variable = _basic[line];
            var value = _point[variable];
            var excess = value - double.MinNative(double.MaxNative(value, _lower[variable]), _upper[variable]);
            if (Math.Abs(excess) > Math.Abs(worstExcess))
            {
                (worst, worstExcess) = (line, excess);
            }
        }

        return (worst, worstExcess);
    }

    /// <summary>The long-step ratio test: variables too narrow to remove the excess flip to their other bound. −1 if all do.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Entering(int line, double excess)
    {
        var entries = _tableau.AsSpan(line * _width, _width);
        var count = 0;
        for (var column = 0; column < entries.Length; column++)
        {
            var isAtUpper = _values[column] == _upper[_nonBasic[column]];
            if ((excess > 0 == isAtUpper ? entries[column] : -entries[column]) > LeastPivot)
            {
                (_ratios[count], _candidates[count]) = (Math.Abs(_costs[column] / entries[column]), column);
                count++;
            }
        }

        _ratios.AsSpan(0, count).Sort(_candidates.AsSpan(0, count));
        var left = Math.Abs(excess);
        foreach (var column in _candidates.AsSpan(0, count))
        {
            var (lower, upper) = (_lower[_nonBasic[column]], _upper[_nonBasic[column]]);
            left -= Math.Abs(entries[column]) * (upper - lower);
            if (left <= Feasibility)
            {
                return column;
            }

            _values[column] = _values[column] == upper ? lower : upper;
        }

        return -1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pivot(int line, int column, double bound)
    {
        // The line b = Σ aₖ·xₖ gives xⱼ = (b − Σ aₖ·xₖ over k ≠ j)/aⱼ, which goes into the other lines and the costs.
        var solved = _tableau.AsSpan(line * _width, _width);
        var inverse = 1 / solved[column];
        foreach (ref var entry in solved)
        {
            entry *= -inverse;
        }

        solved[column] = inverse;
        for (var other = 0; other <= _height; other++)
        {
            var entries = other == _height ? _costs.AsSpan(0, _width) : _tableau.AsSpan(other * _width, _width);
            if (other != line && entries[column] is not 0 and var factor)
            {
                ShortVectors.AddScaled(entries, solved, factor);
                entries[column] = factor * inverse;
            }
        }

        (_basic[line], _nonBasic[column]) = (_nonBasic[column], _basic[line]);
        _values[column] = bound;
        _pivots++;
    }

    /// <summary>Bounds sign·form + Σ y·row on the box, where y is −side·weight for each non-basic row and 1 for any further row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Certify(ReadOnlySpan<double> form, double sign, ReadOnlySpan<double> weights, double side, int further)
    {
        SetMultipliers(weights, side, further);
        var combined = _combined.AsSpan(0, _width + 1);
        combined.Clear();
        ShortVectors.AddScaled(combined, form, sign);
        Forms.AddMix(combined, Domain.Rows, Multipliers, Domain.Box);
        return Domain.BoxRange(combined).Lower;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetMultipliers(ReadOnlySpan<double> weights, double side, int further)
    {
        Array.Clear(_multipliers, 0, _height);
        for (var column = 0; column <= weights.Length; column++)
        {
            var (variable, weight) = column == weights.Length ? (further, 1) : (_nonBasic[column], -side * weights[column]);
            if (variable >= _width && weight > 0)
            {
                _multipliers[variable - _width] = weight * _scales[variable - _width];
            }
        }
    }
}
