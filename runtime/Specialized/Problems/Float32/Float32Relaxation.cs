namespace Specialized.Problems;

/// <summary>Turns a comparison whose operations round to float32 into a linear inequality that holds wherever it does.</summary>
internal static class Float32Relaxation
{
    private const double Unit = 1.0 / (1 << 24);

    // Covers the rounding of the error bound's own sums, which have fewer than 2²³ terms.
    private const double Headroom = 1 + 1e-6;

    /// <summary>The very same condition as a bound, where one variable occurs once; otherwise null.</summary>
    public static Formula? AsBound(Float32Comparison comparison)
    {
        Float32Step[] steps = [.. comparison.Lesser.Steps, .. comparison.Greater.Steps];
        if (Array.FindAll(steps, step => step.Operation == Float32Operation.Variable) is not [{ Variable: var variable }]
            || Array.Exists(steps, step => step is { Operation: Float32Operation.Multiply, Number: 0 }))
        {
            return null;
        }

        // Each step is monotone, so the comparison is true up to some value of side·variable, and false beyond. Bisection finds it.
        var reversals = steps.Count(step => step.Operation == Float32Operation.Negate
            || step is { Operation: Float32Operation.Multiply or Float32Operation.Divide, Number: < 0 });
        var isOnLesser = Array.Exists(comparison.Lesser.Steps, step => step.Operation == Float32Operation.Variable);
        var side = isOnLesser == (reversals % 2 == 0) ? 1 : -1;
        long greatest = BitConverter.SingleToInt32Bits(float.MaxValue);
        var (met, unmet) = (-greatest - 1, greatest + 1);
        while (unmet - met > 1)
        {
            var middle = (met + unmet) >> 1;
            (met, unmet) = comparison.IsTrueAt(_ => side * FloatAt(middle)) ? (middle, unmet) : (met, middle);
        }

        var isNeverMet = met < -greatest;
        var limit = Rational.From(FloatAt(Math.Max(met, -greatest)));
        return Inequality.Create([new Summand(side, variable)], -limit, isStrict: isNeverMet, comparison.Place);
    }

    /// <summary>An inequality that is true wherever, within the ranges, the comparison is.</summary>
    public static Formula Widen(Float32Comparison comparison, Func<Variable, Float32Range> range)
    {
        var (lesser, greater) = (comparison.Lesser.Range(range), comparison.Greater.Range(range));
        var isFinite = Array.TrueForAll([lesser.Least, lesser.Greatest, greater.Least, greater.Greatest], float.IsFinite);

        // An overflow leaves its side infinite or NaN, so it matters only where such a side makes the comparison true.
        var isMetByOverflow = comparison.IsTrueOfNaN ? !isFinite : !(lesser.Least >= float.MinValue && greater.Greatest <= float.MaxValue);
        var difference = new Difference(range);
        if (isMetByOverflow || !difference.TryAdd(comparison.Lesser, 1) || !difference.TryAdd(comparison.Greater, -1))
        {
            return Formula.True;
        }

        // Any inequality will do for a comparison that is never true, and the unwidened one still shows what it clashes with.
        var isNeverMet = isFinite && !comparison.IsTrueOf(lesser.Least, greater.Greatest);
        return isNeverMet
            ? Inequality.Create(difference.Summands, difference.Constant, comparison.IsStrict, comparison.Place)
            : difference.Widened(comparison);
    }

    /// <summary>The float32 values in order, with zero at 0.</summary>
    private static float FloatAt(long rank) => Math.Sign(rank) * BitConverter.Int32BitsToSingle((int)Math.Abs(rank));

    /// <summary>
    /// The difference of a comparison's sides without rounding, Σ c·leaf, and a bound on what rounding adds. With n roundings on its
    /// side, a leaf's term errs by at most γₙ·|c·leaf|. A product that underflows errs by less than the least float32 besides.
    /// </summary>
    private sealed class Difference(Func<Variable, Float32Range> range)
    {
        private readonly List<Summand> _errorSummands = [];
        private double _error;

        public List<Summand> Summands { get; } = [];

        public Rational Constant { get; private set; }

        /// <summary>False if the term is too long or its numbers too large for a bound.</summary>
        public bool TryAdd(Float32Term term, int sign)
        {
            var roundings = term.Steps.Count(step =>
                step.Operation is not (Float32Operation.Literal or Float32Operation.Variable or Float32Operation.Negate));
            var gamma = roundings * Unit / (1 - roundings * Unit) * Headroom;

            // Read backwards, each step comes before its operands, and hands them the factor that they have in the whole.
            var factors = new Stack<Rational>([sign]);
            for (var index = term.Steps.Length - 1; index >= 0; index--)
            {
                var factor = factors.Pop();
                var magnitude = Math.Abs(factor.ToDouble());
                if (roundings * Unit > 0.25 || (factor.Sign != 0 && magnitude is < 1e-100 or > 1e100)
                    || factor.Denominator.GetBitLength() > Limits.NumberBits)
                {
                    return false;
                }

                Add(term.Steps[index], factor, magnitude, gamma, factors);
            }

            return true;
        }

        public Formula Widened(Float32Comparison comparison) => Inequality.Create(
            [.. Summands, .. _errorSummands], Constant - Rational.From(_error * Headroom), comparison.IsStrict, comparison.Place);

        private void Add(Float32Step step, Rational factor, double magnitude, double gamma, Stack<Rational> factors)
        {
            var number = Rational.From(step.Number);
            switch (step.Operation)
            {
                case Float32Operation.Variable:
                    Summands.Add(new Summand(factor, step.Variable));
                    AddError(gamma * magnitude, step.Variable);
                    break;
                case Float32Operation.Literal:
                    Constant += factor * number;
                    break;
                case Float32Operation.Shift:
                    Constant += factor * number;
                    _error += gamma * magnitude * Math.Abs(step.Number);
                    factors.Push(factor);
                    break;
                case Float32Operation.Add:
                    factors.Push(factor);
                    factors.Push(factor);
                    break;
                case Float32Operation.Negate:
                    factors.Push(-factor);
                    break;
                default:
                    _error += magnitude * float.Epsilon;
                    factors.Push(step.Operation == Float32Operation.Multiply ? factor * number : factor / number);
                    break;
            }
        }

        /// <summary>Allows for weight·|v|. Where v is limited on one side only, |v| ≤ v + 2·max(0, −least), or the same mirrored.</summary>
        private void AddError(double weight, Variable variable)
        {
            var (least, greatest) = range(variable);
            if (least > float.MinValue == greatest < float.MaxValue)
            {
                _error += weight * Math.Max(Math.Abs(least), Math.Abs(greatest));
                return;
            }

            var isLimitedBelow = least > float.MinValue;
            _errorSummands.Add(new Summand(Rational.From(isLimitedBelow ? -weight : weight), variable));
            _error += weight * 2 * Math.Max(0, isLimitedBelow ? -least : greatest);
        }
    }
}
