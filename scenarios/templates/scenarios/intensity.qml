<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="categorizedSymbol" attr="intensity_class">
    <categories>{% for class in classes %}
      <category value="{{ class.value }}" label="{{ class.label }}" symbol="{{ forloop.counter0 }}" render="true"/>{% endfor %}
    </categories>
    <symbols>{% for class in classes %}
      <symbol name="{{ forloop.counter0 }}" type="fill" alpha="1">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map">
            <Option name="color" type="QString" value="{{ class.rgb }},255"/>
            <Option name="style" type="QString" value="solid"/>
            {# A hairline of its own colour, or the background shows between the cells. #}
            <Option name="outline_color" type="QString" value="{{ class.rgb }},255"/>
            <Option name="outline_style" type="QString" value="solid"/>
            <Option name="outline_width" type="QString" value="0"/>
          </Option>
        </layer>
      </symbol>{% endfor %}
    </symbols>
  </renderer-v2>
</qgis>
