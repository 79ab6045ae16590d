using System.Diagnostics;

namespace Specialized;

/// <summary>Finds extremes by asking <see cref="Auto"/> about thresholds, so each bound is a proof and each witness is replayed.</summary>
internal sealed class Bracketing(Network network, VerifyOptions options, CancellationToken cancellation)
{
    private const double DifferenceTolerance = 1e-6;
    private const double DifferenceShare = 0.01;

    private readonly long _start = Stopwatch.GetTimestamp();

    private TimeSpan? TimeLeft => options.Timeout - options.Spent - Stopwatch.GetElapsedTime(_start);

    private bool IsStopped => cancellation.IsCancellationRequested || TimeLeft <= TimeSpan.Zero;

    public OutputRange[] Ranges(Property property, double tolerance)
    {
        // Intervals go first, off the clock, so that every end has a bound whenever the search stops.
        using var whole = PoseOverTheReals(property, "range", keepsScores: true);
        var inputs = InputSets.Of(whole.Specification, keepsProducts: true);
        var loose = FirstBounds(whole);
        Bracket End(int output, int sign) => new(
            threshold => inputs with
            {
                Unsafe = Formula.All([inputs.Unsafe, Inequality.Create([new(sign, Variable.Output(output))], -Rational.From(threshold))]),
            },
            point => sign * point.Output[output],
            tolerance)
        {
            Bound = loose is null ? double.NegativeInfinity : sign > 0 ? loose.Lower[output] : -loose.Upper[output],
        };
        Bracket[] ends = [.. Enumerable.Range(0, inputs.OutputCount).SelectMany(output => new[] { End(output, 1), End(output, -1) })];
        Seed(ends, inputs);
        Narrow(ends);

        static Extreme ExtremeOf(Bracket end, int sign) => new(
            sign * Math.Min(end.Bound, end.Value) + 0.0, end.Witness is null ? null : sign * end.Value + 0.0, end.Witness?.Input.ToArray());
        return [.. ends.Chunk(2).Select(pair =>
            new OutputRange(ExtremeOf(pair[0], 1), ExtremeOf(pair[1], -1)) { IsWithinTolerance = pair[0].IsClosed && pair[1].IsClosed })];
    }

    public SafeBall Radius(Property property, BallOptions ball)
    {
        using var whole = PoseOverTheReals(property, "radius", keepsScores: false);
        var question = new BallQuestion(whole, ball);
        var bracket = new Bracket(
            radius => Relations.Around(question.Unsafe, question.Centre, radius, radius == 0 ? Norm.Infinity : ball.Norm),
            point => Distances.AtLeast(point.Input, question.Centre, ball.Norm),
            ball.Tolerance)
        { Bound = 0, Ceiling = question.Limit, HasDeepWitnesses = false };

        // Small balls are the easy ones, so they go first.
        var radius = 0.0;
        while (Ask(bracket, radius).Verdict == Verdict.Holds && radius < question.Limit)
        {
            radius = Math.Min(radius == 0 ? question.Scale / 16 : 2 * radius, question.Limit);
        }

        Narrow([bracket]);
        return new SafeBall(question.Centre, bracket.Bound, bracket.Value, bracket.Witness)
        {
            IsWithinTolerance = bracket.IsClosed,
            TimedOut = !bracket.IsClosed && TimeLeft <= TimeSpan.Zero,
        };
    }

    /// <summary>The greatest difference between an output of the network's two parts, negated.</summary>
    public Bracket Difference(Specification inputs)
    {
        var (first, second) = (network.Parts[0], network.Parts[1]);
        var bracket = new Bracket(
            threshold => Relations.Equivalence(first, second, inputs, -Rational.From(threshold)),
            point => -point.Output.Zip(point.Output.Skip(first.OutputCount), (one, other) => Math.Abs(one - other)).Max(),
            DifferenceTolerance)
        { RelativeTolerance = DifferenceShare, Bound = -FirstDifference(inputs) };
        Seed([bracket], bracket.QuestionAt(1));
        Narrow([bracket]);
        return bracket;
    }

    private static InputException Empty(Specification inputs) =>
        new(inputs.File, null, "no input meets its conditions, so the outputs have no range");

    /// <summary>Null where intervals give none.</summary>
    private static Box? FirstBounds(Problem whole)
    {
        try
        {
            return BoundMethod.Outputs(whole, BoundMethod.Interval.Compute(whole, Coverage.Outputs) ?? throw Empty(whole.Specification));
        }
        catch (UndecidedException)
        {
            return null;
        }
    }

    /// <summary>A limit on the greatest difference, from intervals on each part by itself; it may be infinite.</summary>
    private double FirstDifference(Specification inputs)
    {
        Box? BoundsOf(Network part)
        {
            var set = new Specification(inputs.File, inputs.InputCount, part.OutputCount, InputSets.Of(inputs).Unsafe);
            using var whole = part.Pose(new Property(set), options with { Timeout = null, KeepsScores = true }, CancellationToken.None);
            return FirstBounds(whole);
        }

        try
        {
            return BoundsOf(network.Parts[0]) is { } one && BoundsOf(network.Parts[1]) is { } other
                ? Math.BitIncrement(Enumerable.Range(0, one.Dimension)
                    .Max(output => Math.Max(one.Upper[output] - other.Lower[output], other.Upper[output] - one.Lower[output])))
                : double.PositiveInfinity;
        }
        catch (InputException fault) when (fault.IsUnboundedInput)
        {
            return double.PositiveInfinity;
        }
    }

    private Problem PoseOverTheReals(Property property, string name, bool keepsScores)
    {
        var specification = keepsScores ? InputSets.Of(property.Specification, keepsProducts: true) : property.Specification;
        return options.ArithmeticFor(property.Specification) == Arithmetic.Real
            ? network.Pose(new Property(specification), options with { Timeout = null, KeepsScores = keepsScores }, CancellationToken.None)
            : throw new NotApplicableException(name, "it reasons over the reals only; ask for real arithmetic.");
    }

    /// <summary>Gives each bracket a first witness: any point of a set.</summary>
    private void Seed(Bracket[] brackets, Specification inputs)
    {
        var result = Verify(inputs, TimeLeft);
        if (result.Verdict == Verdict.Holds)
        {
            throw Empty(inputs);
        }

        Share(result, brackets);
    }

    /// <summary>The brackets take turns, so that a hard one starves none.</summary>
    private void Narrow(Bracket[] brackets)
    {
        var waiting = new Queue<Bracket>(brackets);
        while (!IsStopped && waiting.TryDequeue(out var bracket))
        {
            if (bracket.Next() is { } threshold)
            {
                Share(Ask(bracket, threshold), brackets);
                waiting.Enqueue(bracket);
            }
        }
    }

    private static void Share(Result result, Bracket[] brackets)
    {
        if (result.Counterexample is { } point)
        {
            Array.ForEach(brackets, bracket => bracket.Offer(point));
        }
    }

    private Result Ask(Bracket bracket, double threshold)
    {
        var result = Verify(bracket.QuestionAt(threshold), TimeLeft < bracket.Patience ? TimeLeft : bracket.Patience);
        bracket.Note(threshold, result);
        return result;
    }

    private Result Verify(Specification question, TimeSpan? limit)
    {
        var own = options with { Timeout = limit < TimeSpan.Zero ? TimeSpan.Zero : limit, Spent = TimeSpan.Zero };
        return network.Verify(new Property(question), options: own, cancellation: cancellation);
    }
}
