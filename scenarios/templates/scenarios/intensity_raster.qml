<!DOCTYPE qgis>
<!-- {{ mark }} -->
<qgis version="3.22.0" styleCategories="Symbology">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0" classificationMax="7">
      <rastershader>
        <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="0" maximumValue="7">{% for class in classes %}
          <item value="{{ class.to }}" label="{{ class.label }}" color="{{ class.colour }}" alpha="255"/>{% endfor %}
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
