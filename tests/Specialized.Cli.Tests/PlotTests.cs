using System.Xml.Linq;

namespace Specialized.Cli.Tests;

public sealed class PlotTests
{
    private const string Markup = "</svg><script>a & \"b\"</script>";

    [Fact]
    public void Labels_stay_text()
    {
        using var plot = Plots.Create(Markup, "1 µs");
        Plots.AddLine(plot, 0, [1, 2], [3, 4]);

        var svg = XElement.Parse(Plots.InlineSvg(new Figure(plot, 600, 300), Markup));

        var labels = svg.Descendants().Where(part => part.Name.LocalName == "text").ToList();
        Assert.Single(labels, label => label.Value == Markup);
        Assert.Single(labels, label => label.Value == "1 µs");
        Assert.All(labels, label => Assert.Equal("currentColor", (string?)label.Attribute("fill")));
        Assert.All(labels, label => Assert.Equal("Inter, sans-serif", (string?)label.Attribute("font-family")));
        Assert.Equal(Markup, (string?)svg.Attribute("aria-label"));
        Assert.Equal(Markup, XElement.Parse(Plots.HtmlLegend([Markup])).Value.Trim());
    }

    [Fact]
    public void The_legend_tells_each_of_many_lines_apart()
    {
        var legend = XElement.Parse(Plots.HtmlLegend(Enumerable.Repeat("a line", 21)));

        Assert.Equal(21, legend.Descendants("span").Select(key => (string?)key.Attribute("style")).Distinct().Count());
    }
}
