using Xunit;

namespace Specialized.Sample.Tests;

/// <summary>Each of these covers every state in its range, and fails with a counterexample.</summary>
public sealed class PendulumTests
{
    private static readonly Network Controller = Pendulum.Network;

    [Fact]
    public void ItPushesBackWhenItFalls() => Controller.Assert(Property.Of(Controller, (state, torque) =>
        (state[0].Within(0.1, 0.5) & state[1].Within(0, 2)).Implies(torque[0] < -1)));

    [Fact]
    public void NearUprightMoreSpeedNeverBringsMoreTorque()
    {
        var nearUpright = new Hyperrectangle([-0.2, -0.5], [0.2, 0.5]);

        Controller.Assert(Property.Monotonicity(Controller, nearUpright, input: 1, output: 0, isDecreasing: true));
    }

    [Fact]
    public void TheSmallControllerIsNoExactCopy()
    {
        var states = new Hyperrectangle([-0.5, -2], [0.5, 2]);
        var agrees = Property.Equivalence(Controller, SmallPendulum.Network, states, tolerance: 0.01);

        var failure = Assert.Throws<PropertyFailedException>(() => Network.Together(Controller, SmallPendulum.Network).Assert(agrees));

        Assert.Equal(Verdict.Violated, failure.Result.Verdict);
    }
}
