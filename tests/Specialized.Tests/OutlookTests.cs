namespace Specialized.Tests;

public sealed class OutlookTests
{
    [Theory]
    [InlineData(0.5, 3, 2, "about 40 s may do")]
    [InlineData(0.5, 2.01, 2, "unlikely to help")]
    [InlineData(0.5, 1, 2, "unlikely to help")]
    [InlineData(0.001, 3, 2, "all but fails")]
    [InlineData(0.5, double.NaN, double.NaN, "first bounds")]
    public void TheAdviceFollowsTheGapAndTheMargin(double margin, double halfTimeGap, double gap, string advice)
    {
        var log = new SearchLog(display: null);
        log.NoteMargin(margin + 1);
        log.NoteMargin(margin);
        foreach (var (seconds, then) in new[] { (1, halfTimeGap + 5), (5, halfTimeGap), (7, gap + 0.5), (10, gap) })
        {
            log.Report(TimeSpan.FromSeconds(seconds), new SearchProgress(seconds, 1, then), provenShare: 0.25);
        }

        var outlook = log.OutlookAt(TimeSpan.FromSeconds(10));

        Assert.Equal(new Outlook(10, ProvenRegions: 0, ProvenShare: 0.25, margin, halfTimeGap, gap), outlook);
        Assert.Contains(advice, outlook.Lines().Last());
    }

    [Fact]
    public void AProvenRegionLeavesNothingButItsCount()
    {
        var log = new SearchLog(display: null);
        log.NoteMargin(1);
        log.Report(TimeSpan.FromSeconds(1), new SearchProgress(1, 1, 2), provenShare: 0.5);
        log.NoteProvenRegion();

        Assert.Equal(new Outlook(4, 1, double.NaN, double.NaN, double.NaN, double.NaN), log.OutlookAt(TimeSpan.FromSeconds(4)));
    }

    [Fact]
    public void TheProvenShareOfASearchRisesToOne()
    {
        var graph = RandomNetworks.Chain(3, Activation.Relu, 2, 24, 24, 1);
        var network = Handmade.Loaded(graph);
        var box = new Box([-1, -1], [1, 1]);
        var grid = Enumerable.Range(0, 101 * 101).SelectMany(point => new[] { point / 101 / 50.0 - 1, point % 101 / 50.0 - 1 });
        var outputs = new double[101 * 101];
        network.ForwardBatch([.. grid], outputs);
        var property = Never(graph, InBox(box.Lower, box.Upper), AtLeast([1], outputs.Max() + 0.3));
        using var problem = network.Pose(property, new VerifyOptions(), default);
        var region = problem.Regions().Single();
        var search = new InputSearch(new SearchContext(problem, region, region.Unsafe), problem.NewPropagator().Tightest(box));

        List<double> shares = [search.ProvenShare];
        while (search.Advance(effort: 1, threads: 1) is null)
        {
            shares.Add(search.ProvenShare);
        }

        Assert.Equal((0, 1), (shares[0], search.ProvenShare));
        Assert.Equal(shares.Order(), shares);
        Assert.Contains(shares, share => share is > 0 and < 1);
    }
}
