using System.Runtime.CompilerServices;

namespace Specialized.Operators;

/// <summary>
/// A continuous function of one value that is convex and concave by turns. It need not be monotone, and may have a kink where one piece
/// meets the next. A new one gives <see cref="At(double)"/>, <see cref="SlopeAt"/> and its shape; every bound follows from those.
/// </summary>
internal abstract partial class Curve : Function
{
    /// <summary>Far above the few units in the last place by which any platform's exp, log and sin err.</summary>
    protected const double LibraryError = 1e-13;

    /// <summary>Where its pieces meet, ascending.</summary>
    protected double[] Inflections { get; init; } = [];

    /// <summary>The piece furthest to the left is convex, rather than concave.</summary>
    protected bool StartsConvex { get; init; } = true;

    /// <summary>It never falls, or never rises.</summary>
    protected bool IsMonotone { get; init; }

    /// <summary>Holds all of its values.</summary>
    protected Interval Image { get; init; } = Interval.Everything;

    /// <summary>
    /// A computed value or slope v errs by less than <see cref="LibraryError"/>·(|v| + this).
    /// It may be tiny for a formula that keeps its relative accuracy near zero.
    /// </summary>
    protected double ErrorFloor { get; init; } = 1;

    public sealed override double Value(double first, double second = 0) => At(first);

    public override Interval Range(Operands sums) =>
        !IsDefinedOn(sums) ? Interval.Everything
        : IsMonotone ? Image.Intersect(Outward(Interval.Between(At(sums.First.Lower), At(sums.First.Upper))))
        : Image.Intersect(new Interval(Intercept(Side.Below, sums, 0), Intercept(Side.Above, sums, 0)));

    public override bool IsLoose(Operands sums) => IsWide(sums.First);

    public override Operands Derivatives(Operands sums)
    {
        // The slope is monotone on each piece.
        var slopes = Interval.Between(SlopeAt(sums.First.Lower), SlopeAt(sums.First.Upper));
        foreach (var piece in PiecesOf(sums.First))
        {
            slopes = slopes.Including(SlopeAt(piece.Inside.Lower)).Including(SlopeAt(piece.Inside.Upper));
        }

        return Outward(slopes);
    }

    /// <summary>With g(z) = side·(f(z) − slope·z), the least of g is at the end of a piece, or inside one where g is convex.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Intercept(Side side, Operands sums, double slope, double secondSlope = 0)
    {
        var least = Excess(side, slope, sums.First.Lower);
        foreach (var piece in PiecesOf(sums.First))
        {
            least = Math.Min(least, Excess(side, slope, piece.Upper));
            if (piece.Tangents == side && piece.Lower < piece.Upper)
            {
                var touch = Touch(slope, piece);
                var (left, right) = (piece.Inside.Clamp(touch.Lower), piece.Inside.Clamp(touch.Upper));
                least = Math.Min(least, TangentBound(side, slope, left, new Interval(piece.Lower, left < right ? right : piece.Upper)));
                least = left < right ? Math.Min(least, TangentBound(side, slope, right, new Interval(right, piece.Upper))) : least;
            }
        }

        return (int)side * least;
    }

    /// <summary>The lines of least area are the nearest at the middle.</summary>
    public override Relaxation Relax(Operands sums, LowerSlope rule) => rule != LowerSlope.Parallel
        ? RelaxAt(sums, sums.First.Middle, 0)
        : new Relaxation(LineWith(Side.Below, sums, Chord(sums.First)), LineWith(Side.Above, sums, Chord(sums.First)));

    /// <summary>Each line takes the slope that the function's envelope has at the point.</summary>
    public override Relaxation RelaxAt(Operands sums, double first, double second)
    {
        double Slope(Side side) => TangentPoints(side, sums.First) is { } points
            && SlopeAt(points.Clamp(first)) is var slope
            && double.IsFinite(slope) ? slope : Chord(sums.First);
        return new Relaxation(LineWith(Side.Below, sums, Slope(Side.Below)), LineWith(Side.Above, sums, Slope(Side.Above)));
    }

    public override Face[] Faces(Operands sums)
    {
        var (below, above) = Relax(sums, LowerSlope.Adaptive);
        return [new(Side.Below, below), new(Side.Above, above)];
    }

    public override OptimisedLines Optimise(LayerStatus layer) => new TangentLines(this, layer);

    /// <summary>The slope between the ends, or in the middle where rounding would decide that.</summary>
    public double Chord(Interval sum)
    {
        var (left, right) = (At(sum.Lower), At(sum.Upper));
        var isResolved = sum.Width > 1e-6 || Math.Abs(right - left) > 1e-9 * (Math.Abs(left) + ErrorFloor);
        var slope = isResolved ? (right - left) / sum.Width : SlopeAt(sum.Middle);
        return double.IsFinite(slope) ? slope : 0;
    }

    /// <summary>
    /// About the points whose tangents stay on one side of the curve over the whole interval; of several such stretches, the nearest
    /// to the middle. Null where the chord is the best line. It only chooses slopes, so it need not be exact.
    /// </summary>
    public virtual Interval? TangentPoints(Side side, Interval sum)
    {
        Interval? best = null;
        double Distance(Interval points) => Math.Abs(points.Clamp(sum.Middle) - sum.Middle);
        foreach (var piece in PiecesOf(sum))
        {
            if (piece.Tangents == side
                && FurthestTangent(side, piece.Inside.Lower, piece.Inside.Upper, new Interval(piece.Upper, sum.Upper)) is { } last
                && FurthestTangent(side, last, piece.Inside.Lower, new Interval(sum.Lower, piece.Lower)) is { } first
                && !(best is { } other && Distance(other) <= Distance(new Interval(first, last))))
            {
                best = new Interval(first, last);
            }
        }

        return best;
    }

    protected abstract double At(double z);

    /// <summary>The derivative.</summary>
    protected abstract double SlopeAt(double z);

    /// <summary>The piece that starts at a point.</summary>
    protected virtual Piece PieceFrom(double z)
    {
        var passed = 0;
        while (passed < Inflections.Length && Inflections[passed] <= z)
        {
            passed++;
        }

        var end = passed < Inflections.Length ? Inflections[passed] : double.PositiveInfinity;
        return new Piece(z, end, StartsConvex == (passed % 2 == 0) ? Side.Below : Side.Above);
    }

    /// <summary>
    /// A short interval round the point of a piece at which the curve has a slope, or comes nearest to it. A poor answer only loosens
    /// the intercept. This one bisects; a curve may solve for the point instead.
    /// </summary>
    protected virtual Interval Touch(double slope, Piece piece)
    {
        var (left, right) = piece.Inside;
        for (var step = 0; step < 60 && right - left > 1e-8 * Math.Min(piece.Upper - piece.Lower, 1); step++)
        {
            var middle = left / 2 + right / 2;
            (left, right) = (int)piece.Tangents * (SlopeAt(middle) - slope) < 0 ? (middle, right) : (left, middle);
        }

        return new Interval(left, right);
    }

    private Interval Outward(Interval computed) => new(computed.Lower - ErrorOf(computed.Lower), computed.Upper + ErrorOf(computed.Upper));

    private double ErrorOf(double computed) => LibraryError * (Math.Abs(computed) + ErrorFloor) + RoundOff.Floor;

    /// <summary>A lower bound on g(z).</summary>
    private double Excess(Side side, double slope, double z)
    {
        var value = At(z);
        return (int)side * (value - slope * z) - ErrorOf(value) - LibraryError * Math.Abs(slope * z);
    }

    /// <summary>A lower bound on g where it is convex: g(z) ≥ g(t) + g′(t)·(z − t), for any t there.</summary>
    private double TangentBound(Side side, double slope, double touch, Interval convex)
    {
        var own = SlopeAt(touch);
        var tilt = (int)side * (own - slope);
        var error = ErrorOf(own) + LibraryError * Math.Abs(slope);
        var fall = Math.Max((error + tilt) * (touch - convex.Lower), (error - tilt) * (convex.Upper - touch));
        return Excess(side, slope, touch) - Math.Max(fall, 0);
    }

    /// <summary>Going from one point of a piece to another, the last whose tangent clears the curve beyond; null if none does.</summary>
    private double? FurthestTangent(Side side, double from, double to, Interval beyond)
    {
        if (!(beyond.Width > 0))
        {
            return to;
        }

        // Over a single piece, which curves the other way, a tangent comes nearest at the far end.
        Span<(double Point, double Value)> obstacles = stackalloc (double, double)[PieceFrom(beyond.Lower).Upper >= beyond.Upper ? 1 : 16];
        var (near, far) = beyond.Lower >= to ? (beyond.Lower, beyond.Upper) : (beyond.Upper, beyond.Lower);
        for (var index = 0; index < obstacles.Length; index++)
        {
            var point = far + (near - far) * index / obstacles.Length;
            obstacles[index] = (point, At(point));
        }

        if (!Clears(side, from, obstacles))
        {
            return null;
        }

        var precision = 2e-4 * Math.Min(Math.Abs(to - from), 4);
        for (var step = 0; step < 40 && Math.Abs(to - from) > precision; step++)
        {
            var middle = from / 2 + to / 2;
            (from, to) = Clears(side, middle, obstacles) ? (middle, to) : (from, middle);
        }

        return from;
    }

    private bool Clears(Side side, double touch, ReadOnlySpan<(double Point, double Value)> obstacles)
    {
        var (value, slope) = (At(touch), SlopeAt(touch));
        foreach (var obstacle in obstacles)
        {
            if (!((int)side * (obstacle.Value - value - slope * (obstacle.Point - touch)) >= 0))
            {
                return false;
            }
        }

        return true;
    }

    private PieceWalk PiecesOf(Interval sum) => new(this, sum);

    /// <summary>A stretch on which the curve is convex, with its tangents below it, or concave, with them above.</summary>
    protected readonly record struct Piece(double Lower, double Upper, Side Tangents)
    {
        /// <summary>Without its ends, where the slope may be another piece's.</summary>
        public Interval Inside => Math.BitIncrement(Lower) < Upper
            ? new Interval(Math.BitIncrement(Lower), Math.BitDecrement(Upper))
            : new Interval(Lower, Upper);
    }

    /// <summary>The pieces of an interval from left to right, and at least one, without allocating.</summary>
    private struct PieceWalk(Curve curve, Interval sum)
    {
        private bool _isDone;

        public Piece Current { get; private set; } = new(sum.Lower, sum.Lower, default);

        public readonly PieceWalk GetEnumerator() => this;

        public bool MoveNext()
        {
            if (_isDone)
            {
                return false;
            }

            var piece = curve.PieceFrom(Current.Upper);
            _isDone = !(piece.Upper < sum.Upper);
            Current = _isDone ? piece with { Upper = sum.Upper } : piece;
            return true;
        }
    }
}
